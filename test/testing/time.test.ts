import { getEventListeners } from "node:events";
import fc from "fast-check";
import { createPlan } from "planchart";
import { createVirtualClock, simulate } from "planchart/testing";
import { describe, expect, test } from "vitest";
import { CAPACITIES, definitionsOf, RATE, scripts } from "../random/scripts.js";
import { settings, TIMEOUT } from "../random/settings.js";

describe("the virtual clock", () => {
  test("takes an hour's backoff in no time", async () => {
    const clock = createVirtualClock(1000);
    const flaky = ({ attempt }) => (attempt > 1 ? clock.now() : Promise.reject("no"));
    const run = createPlan()
      .task("a", { retry: { times: 1, delay: 3_600_000 }, run: flaky })
      .start({ clock });
    await clock.advance(3_599_999);
    expect([run.task("a").state, clock.pending]).toEqual(["waiting", 1]);
    await clock.runAll();
    expect((await run.done).results.a).toBe(3_601_000);
  });

  test("fires timers in order, with those that they set, and no further than it is told", async () => {
    const clock = createVirtualClock();
    const log = [];
    const note = (name) => () => log.push(`${name}@${clock.now()}`);
    clock
      .sleep(5)
      .then(() => clock.sleep(5))
      .then(note("twice"));
    clock.setTimeout(note("first"), 10);
    clock.clearTimeout(clock.setTimeout(note("cleared"), 1));
    clock.setTimeout(note("later"), 13);
    await clock.advance(12);
    expect([log, clock.now()]).toEqual([["first@10", "twice@10"], 12]);
    await expect(clock.advance(-1)).rejects.toThrow("advance: `ms` must be a number, 0 or more");
  });

  test("a sleep ends with its signal, and leaves nothing on it", async () => {
    const clock = createVirtualClock();
    const controller = new AbortController();
    const [, long] = [1, 9].map((ms) => clock.sleep(ms, controller.signal));
    await clock.advance(1);
    expect(getEventListeners(controller.signal, "abort")).toHaveLength(1);
    controller.abort("enough");
    await expect(long).rejects.toBe("enough");
    expect(clock.pending).toBe(0);
  });
});

describe("simulate", () => {
  const run = () => expect.unreachable("a body ran");

  test("gives the schedule and the total from the estimates", () => {
    const plan = createPlan({ concurrency: 2, topics: { go: { external: true } } })
      .task("short", { estimate: 10, after: "go", run })
      .task("head", { estimate: 20, when: run, out: { e: "t" }, run })
      .task("tail", { estimate: 30, needs: "head", run })
      .task("reader", { estimate: 5, in: "t", run })
      .task("unused", { lazy: true, estimate: 99, run });
    expect(simulate(plan)).toEqual({
      total: 50,
      schedule: [
        { name: "head", start: 0, end: 20 },
        { name: "short", start: 0, end: 10 },
        { name: "reader", start: 10, end: 25 },
        { name: "tail", start: 20, end: 50 },
      ],
    });
    expect(simulate(createPlan({ open: true }))).toEqual({ total: 0, schedule: [] });
  });

  test("throws a deadlock", () => {
    expect(() => simulate(createPlan().task("a", { in: "a", run }))).toThrow(
      'Deadlock: "a" reads "a".',
    );
  });

  test("agrees with real runs of random plans", { timeout: TIMEOUT }, () =>
    fc.assert(
      fc.asyncProperty(scripts, async (script) => {
        const clock = createVirtualClock();
        const tasks = definitionsOf(script).map(
          ({ needs, quorum, lazy, uses, priority, estimate = 0 }, at) => [
            `t${at}`,
            { needs, quorum, lazy, uses, priority, estimate, run: () => clock.sleep(estimate) },
          ],
        );
        const { concurrency } = script;
        const plan = createPlan({
          concurrency,
          resources: { ...CAPACITIES, api: RATE },
          tasks: Object.fromEntries(tasks),
        });
        const started = plan.start({ clock });
        await clock.runAll();
        const real = Object.entries(started.report().tasks).filter(
          ([, { attempts }]) => attempts > 0,
        );
        expect(
          simulate(plan)
            .schedule.map(({ name, start, end }) => [name, start, end])
            .sort(),
        ).toEqual(real.map(([name, { startedAt, endedAt }]) => [name, startedAt, endedAt]));
      }),
      settings(200),
    ),
  );
});
