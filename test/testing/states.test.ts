import fc from "fast-check";
import { createPlan } from "planchart";
import { explorePlan } from "planchart/testing";
import { expect, test } from "vitest";
import { reportOf } from "../../machines/plan/reporting/report.js";
import { Model } from "../../src/testing/model/model.js";
import { possibleEvents } from "../../src/testing/model/possible-events.js";
import { createStateKey } from "../../src/testing/model/state-key.js";
import { CAPACITIES, definitionsOf, RATE, scripts } from "../random/scripts.js";
import { settings, TIMEOUT } from "../random/settings.js";
import { undoAndDeadline } from "./extra-fields.js";

const run = () => {};
const QUIET = { failures: false, cancellation: false };

/** A shortest way to a state, which a real run must reach too. */
async function wayTo(plan, options, isReached) {
  const path = explorePlan(plan, options).check((report) => !isReached(report));
  expect(isReached(await path.replay())).toBe(true);
  return path.description;
}

test("a timeout is not merged with a failure", async () => {
  const plan = createPlan().task("a", { timeout: 1, run });
  expect(await wayTo(plan, {}, ({ errors }) => errors.a?.code === "timeout")).toBe("a timed out");
});

test("an endless retry is not merged with the first attempt", async () => {
  const plan = createPlan().task("a", { retry: Infinity, run });
  expect(await wayTo(plan, {}, ({ tasks }) => tasks.a.attempts > 1)).toBe("a failed");
});

test("a rate window may pass before a task is ready", async () => {
  const plan = createPlan({ concurrency: 1, resources: { api: { limit: 1, per: 9 } } })
    .task("a", { uses: { api: 1 }, run })
    .task("b", { needs: "a", uses: { api: 1 }, run })
    .task("c", { needs: "a", run });
  const isAhead = ({ tasks }) => tasks.b.state === "running" && tasks.c.state === "ready";
  expect(await wayTo(plan, QUIET, isAhead)).toBe("rate window passed, a done");
});

test("units that are spent apart return apart", async () => {
  const uses = { api: 1 };
  const plan = createPlan({ resources: { api: { limit: 2, per: 9 } } })
    .task("a", { uses, run })
    .task("b", { needs: "a", uses, run })
    .task("c", { needs: "b", uses, run })
    .task("d", { needs: "b", uses, run });
  const isSplit = ({ tasks }) => tasks.c.state === "running" && tasks.d.state === "ready";
  expect(await wayTo(plan, QUIET, isSplit)).toBe("a done, b done, rate window passed");
});

test("either reader may be the one that a deadlock rejects", () => {
  const plan = createPlan()
    .task("a", { in: "x", out: "y", run })
    .task("b", { in: "y", out: "x", run })
    .task("c", { out: { result: "ok", error: "x" }, run });
  const { check } = explorePlan(plan, QUIET);
  const rejected = (name) => check(({ errors }) => errors[name]?.code !== "deadlock")?.description;
  expect([rejected("a"), rejected("b")]).toEqual([
    "b reads y, a reads x, c done, a failed",
    "a reads x, b reads y, c done, b failed",
  ]);
});

test("states with one key have one report and one future", { timeout: TIMEOUT }, () =>
  fc.assert(
    fc.property(
      scripts,
      fc.boolean(),
      fc.boolean(),
      fc.option(fc.nat(1)),
      fc.nat(255),
      (script, any, streaming, keep, extras) => {
        const wirings = definitionsOf({ ...script, tasks: script.tasks.slice(0, 4) });
        const { concurrency, onFailure, grace, order, history } = script;
        const plan = createPlan({
          ...{ concurrency, onFailure, grace, order, keep: keep ?? undefined },
          resources: { ...CAPACITIES, api: RATE },
          topics: { ext: { external: true, history } },
          tasks: Object.fromEntries(
            wirings.map((it, at) => [`t${at}`, { ...it, ...undoAndDeadline(it, at, extras), run }]),
          ),
        });
        const model = new Model(plan.machine, streaming ? wirings.flatMap((it) => it.in) : []);
        const bodies = any ? "any" : "declared";
        const modelOptions = { failures: true, cancellation: true, bodies, streams: model.streams };
        const keyOf = createStateKey(true);
        const seen = new Map();
        const states = [model.initial];
        for (const state of states) {
          if (seen.size > 150) break;
          const { context, value, status } = state.snapshot;
          const report = JSON.stringify(reportOf(context.ledger, value), (key, it) => {
            if (key === "startedAt" || key === "endedAt") return undefined;
            if (key === "reason") return it?.code;
            return it instanceof Error ? it.message : it;
          });
          const events = possibleEvents(state, modelOptions);
          const next = events.map((event) => model.next(state, event));
          const facts = [report, events, next.map(keyOf)];
          const key = keyOf(state);
          if (seen.has(key)) expect(facts).toEqual(seen.get(key));
          else states.push(...next);
          seen.set(key, facts);
          // Only an ended run has nothing left to happen, a cancel apart.
          expect(events.some(({ kind }) => kind !== "cancelled")).toBe(status === "active");
        }
      },
    ),
    settings(60),
  ),
);
