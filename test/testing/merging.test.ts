import fc from "fast-check";
import { createPlan } from "planchart";
import { explorePlan } from "planchart/testing";
import { describe, expect, test } from "vitest";
import { findViolation } from "../../src/testing/explore/check.js";
import { buildModelGraph } from "../../src/testing/explore/model-graph.js";
import { unmerge } from "../../src/testing/explore/unmerge.js";
import { buildGraph } from "../../src/testing/graph/state-graph.js";
import { Model } from "../../src/testing/model/model.js";
import { modelMachineOf } from "../../src/testing/model/model-machine.js";
import { reportOfState } from "../../src/testing/model/model-state.js";
import { possibleEvents } from "../../src/testing/model/possible-events.js";
import { createStateKey } from "../../src/testing/model/state-key.js";
import { settings, TIMEOUT } from "../random/settings.js";
import { smallPlans, textOf } from "./generated-plans.js";
import { orderOf } from "./orders.js";

const OPTIONS = { failures: true, cancellation: true, bodies: "declared", streams: [] };
const LIMIT = 400;

/** Takes every transition on the plan's machine, and merges nothing. */
const walkUnmerged = (model, withReadOrder) =>
  buildGraph(
    {
      initial: model.initial,
      eventsIn: (state) => possibleEvents(state, OPTIONS),
      next: (state, event) => model.next(state, event),
      keyOf: createStateKey(withReadOrder),
    },
    LIMIT,
  );

const edgesOf = ({ nodes }) =>
  JSON.stringify(nodes.map(({ edges }) => edges.map(({ event, to }) => [event, to.index])));

/** Each reads another part of a report. */
const views = [
  textOf,
  ({ tasks }) => `${tasks.t0?.attempts}`,
  ({ status, tasks }) => (status === "failed" ? `${tasks.t0?.attempts} ${tasks.t1?.undo}` : ""),
  ({ tasks }) => (tasks.t1?.attempts === 2 ? `${tasks.t0?.attempts} ${tasks.t2?.state}` : ""),
  ({ undoErrors }) => `${undoErrors?.t0}`,
];

test("merging hides no report and lengthens no path, and can be undone exactly", {
  timeout: TIMEOUT,
}, () => {
  let mergedPlans = 0;
  fc.assert(
    fc.property(smallPlans(3), fc.nat(), ({ plan }, pick) => {
      const model = new Model(modelMachineOf("test", plan), []);
      const graph = buildModelGraph(model, OPTIONS, LIMIT / 2);
      const whole = graph.complete && walkUnmerged(model, graph.deadlocks.size > 0);
      if (!whole?.complete) return;
      if (graph.nodes.length < whole.nodes.length) mergedPlans++;
      expect(edgesOf(unmerge(model, graph, LIMIT))).toBe(edgesOf(whole));

      const check = (invariant) => findViolation({ model, graph, limit: LIMIT }, invariant);
      const reports = [...whole.states()].map(([{ depth }, it]) => [reportOfState(it), depth]);
      for (const view of views) {
        const depths = new Map(reports.map(([it, depth]) => [view(it), depth]).reverse());
        const seen = new Set();
        check((report) => seen.add(view(report)));
        expect(seen).toEqual(new Set(depths.keys()));
        const [wanted, depth] = [...depths][pick % depths.size];
        const found = check((report) => view(report) !== wanted);
        expect([view(found.report), found.edges.length]).toEqual([wanted, depth]);
      }
    }),
    settings(60),
  );
  expect(mergedPlans).toBeGreaterThan(0);
});

describe("an order of five steps with three retries each", () => {
  // A limit that its unmerged states pass at once.
  const { complete, findings, check, paths } = explorePlan(orderOf(createPlan, 5), { limit: 2000 });

  test("is explored to the end, and its paths replay", async () => {
    expect({ complete, findings }).toEqual({ complete: true, findings: [] });
    const longest = paths.reduce((a, b) => (b.steps.length > a.steps.length ? b : a));
    expect((await longest.replay()).status).toMatch(/^(done|failed|cancelled)$/);
  });

  test("shows a check the attempts of settled tasks, and how undos ended", async () => {
    const isWanted = ({ tasks, undoErrors }) =>
      tasks.reserve.attempts === 3 &&
      tasks.reserve.undo === "done" &&
      undoErrors.charge?.code === "timeout";
    const found = check((report) => !isWanted(report));
    expect(isWanted(found.report)).toBe(true);
    expect(isWanted(await found.replay())).toBe(true);
    expect(check(({ tasks }) => tasks.charge.attempts <= 4)).toBeUndefined();
  });

  test("does not pass a check that tells too many states apart", () => {
    expect(() => check((report) => JSON.stringify(report))).toThrow(
      /check cannot pass\. The invariant reads the attempts of "reserve".*more than 20000 states/,
    );
  });
});
