import { createPlan, runOf } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { createActor } from "xstate";
import { collect, createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

const boom = new Error("boom");
const viaJson = (value) => JSON.parse(JSON.stringify(value));

/** Runs a plan for `ms`, and returns its save as a reload would find it. */
async function saveAfter({ start, clock }, plan, ms, options = {}) {
  const run = start(plan, options);
  await clock.advance(ms);
  const saved = viaJson(run.save());
  run.actor.stop();
  await run.done;
  return saved;
}

describe("a restored run", () => {
  test("keeps the input and what is done, through a second save too", async () => {
    const harness = createHarness();
    const { takes } = harness;
    const plan = createPlan()
      .task(
        "a",
        takes(10, () => undefined),
      )
      .task("b", { needs: "a", run: takes(10) })
      .task("c", { needs: "b", run: takes(10, ({ input, results }) => [input, results.b]) });
    const first = await saveAfter(harness, plan, 15, { input: "saved" });
    const second = await saveAfter(harness, plan, 15, { restore: first });
    const run = harness.start(plan, { restore: second, input: "ignored" });
    expect(run.task("b").actor.getSnapshot().context).toMatchObject({ result: "b", attempts: 1 });
    const report = await harness.finish(run);
    expect(report.results).toStrictEqual({ a: undefined, b: "b", c: ["saved", "b"] });
    expect(report.tasks.b).toMatchObject({ attempts: 1, startedAt: 15, endedAt: 25, progress: 1 });
    expect(harness.starts).toEqual(["a", "b", "b", "c", "c"]);
  });

  test.each([structuredClone, viaJson])(
    "keeps a handled failure and its events, by %o",
    async (copy) => {
      const { takes, run, start, clock, starts } = createHarness();
      const plan = createPlan()
        .task("cache", { timeout: 1, out: { error: "miss" }, run: takes(5) })
        .task("fetch", { after: "miss", run: takes(10, ({ get }) => get("miss")) });
      const first = start(plan);
      await clock.advance(5);
      const report = await run(plan, { restore: copy(first.save()) });
      for (const error of [report.errors.cache, report.results.fetch]) {
        expect(error).toBeInstanceOf(Error);
        expect(error).toMatchObject({
          name: "PlanError",
          code: "timeout",
          message: expect.stringMatching("timed out"),
        });
      }
      expect([report.status, starts]).toEqual(["done", ["cache", "fetch", "fetch"]]);
    },
  );

  test("retries a failed run, and the cleanup that comes after what runs again", async () => {
    const { takes, run, start, finish, starts } = createHarness();
    const plan = createPlan()
      .task("open", takes(1))
      .task("work", { needs: "open", run: takes(1, vi.fn().mockRejectedValueOnce(boom)) })
      .task("early", { cleanup: true, after: "open", run: takes(1) })
      .task("close", { cleanup: true, after: "work", run: takes(1) })
      .task("last", { cleanup: true, after: "close", run: takes(1) });
    const failed = start(plan);
    expect((await finish(failed)).status).toBe("failed");
    starts.length = 0;
    expect((await run(plan, { restore: failed.save() })).status).toBe("done");
    expect(starts).toEqual(["work", "close", "last"]);
  });

  test("keeps outside events and closures, and drops those of tasks that run again", async () => {
    const { run, start, clock } = createHarness();
    const say = (ms) => ({
      out: { t: "t" },
      run: ({ publish, name }) => publish("t", name) ?? clock.sleep(ms),
    });
    const all = { in: "t", run: ({ stream }) => collect(stream("t")) };
    const plan = createPlan({
      topics: { t: { external: true } },
      tasks: { slow: say(9), fast: say(1), all },
    });
    const first = start(plan);
    await clock.advance(5);
    first.publish("t", "outside");
    const open = first.save();
    first.closeTopic("t");
    expect((await run(plan, { restore: first.save() })).results.all).toEqual([
      "fast",
      "outside",
      "slow",
    ]);
    expect(() => start(plan, { restore: open }).publish("t", 1)).not.toThrow();
  });

  test("of a cancelled run has its external topics open again", async () => {
    const plan = createPlan({ topics: { t: { external: true } } }).task("a", {
      after: "t",
      run: () => 1,
    });
    const first = plan.start();
    await first.cancel();
    const second = plan.start({ restore: first.save() });
    second.publish("t", 1);
    expect((await second.done).results).toEqual({ a: 1 });
  });

  test.each([
    [20, 101],
    [500, 530],
  ])("retries at its deadline, %d ms after the save", async (away, at) => {
    const harness = createHarness();
    const flaky = harness.takes(1, ({ attempt }) => (attempt > 1 ? attempt : Promise.reject(boom)));
    const plan = createPlan().task("a", { retry: { times: 1, delay: 100 }, run: flaky });
    const again = await saveAfter(harness, plan, 0, {
      restore: await saveAfter(harness, plan, 30),
    });
    await harness.clock.advance(away);
    expect((await harness.run(plan, { restore: again })).results.a).toBe(2);
    expect(harness.log.at(-2)).toBe(`a+${at}`);
  });

  test("keeps demands and priorities that came from outside", async () => {
    const { takes, start, run, starts } = createHarness();
    const plan = createPlan({
      concurrency: 1,
      tasks: { a: takes(1), lazy: { lazy: true, run: takes(1) } },
    });
    const first = start(plan);
    first.pause();
    first.task("lazy").result();
    first.task("lazy").setPriority(1);
    await run(plan, { restore: first.save() });
    expect(starts).toEqual(["lazy", "a"]);
  });

  test("waits again for an event that will be sent again, however short the history", async () => {
    const harness = createHarness();
    const twice = ({ publish }) => [1, 2].map((n) => publish("t", n)) && harness.clock.sleep(9);
    const plan = createPlan({ topics: { t: { history: 1 } } })
      .task("source", { out: "t", run: harness.takes(3, twice) })
      .task("next", { after: "t", run: harness.takes(9) });
    const report = await harness.run(plan, { restore: await saveAfter(harness, plan, 5) });
    expect(report.tasks.next.startedAt).toBe(8);
  });

  test("keeps to the rate window", async () => {
    const harness = createHarness();
    const task = { uses: { api: 1 }, run: harness.takes(1) };
    const plan = createPlan({
      resources: { api: { limit: 1, per: 100 } },
      tasks: { a: task, b: task },
    });
    const report = await harness.run(plan, { restore: await saveAfter(harness, plan, 10) });
    expect(report.tasks.b.startedAt).toBe(100);
  });

  test("has a handled error with its name, and with no keys that it did not have", async () => {
    const plan = createPlan().task("a", { optional: true, run: () => JSON.parse("{") });
    const first = plan.start();
    await first.done;
    const { errors } = await plan.start({ restore: viaJson(first.save()) }).done;
    expect([errors.a.name, Object.keys(errors.a)]).toEqual(["SyntaxError", []]);
  });

  test("holds circular values by reference", async () => {
    const value = {};
    value.self = value;
    const plan = createPlan().task("a", () => value);
    const run = plan.start({ input: value });
    await run.done;
    expect((await plan.run({ restore: run.save() })).a).toBe(value);
    expect(() => structuredClone(run.actor.getPersistedSnapshot())).not.toThrow();
  });
});

describe("added tasks", () => {
  test("are found again by the body that adds them, and can share a topic", async () => {
    const harness = createHarness();
    function fan({ add }) {
      const parts = [1, 20].map((ms) =>
        add(`part ${ms}`, { out: "parts", run: harness.takes(ms) }),
      );
      const all = add("all", { in: "parts", run: ({ stream }) => collect(stream("parts")) });
      return Promise.all([...parts, all].map((task) => task.result()));
    }
    const plan = createPlan().task("fan", fan);
    const report = await harness.run(plan, { restore: await saveAfter(harness, plan, 5) });
    expect(report.results.fan).toEqual(["part 1", "part 20", ["part 1", "part 20"]]);
    expect(harness.starts).toEqual(["part 1", "part 20", "part 20"]);
  });

  test("with no name are made afresh, so that none gets another's result", async () => {
    const harness = createHarness();
    const delays = [1, 2, 2, 1];
    const upper = async (add, text) => {
      await harness.clock.sleep(delays.shift());
      return add(() => text.toUpperCase()).result();
    };
    async function fan({ add }) {
      const texts = await Promise.all([upper(add, "a"), upper(add, "b")]);
      return harness.clock.sleep(9).then(() => texts);
    }
    const plan = createPlan().task("fan", fan);
    const report = await harness.run(plan, { restore: await saveAfter(harness, plan, 5) });
    expect(report.results.fan).toEqual(["A", "B"]);
  });

  test("that are still to be added keep their backoff, and their topic open", async () => {
    const harness = createHarness();
    const flaky = harness.takes(1, ({ attempt }) => (attempt > 1 ? attempt : Promise.reject(boom)));
    const late = { out: "t", retry: { times: 1, delay: 100 }, run: flaky };
    const plan = createPlan()
      .task("seed", { out: "t", run: harness.takes(3) })
      .task(
        "adder",
        harness.takes(1, ({ add }) => add("late", late).result()),
      )
      .task("all", { in: "t", run: ({ stream }) => collect(stream("t")) });
    const report = await harness.run(plan, { restore: await saveAfter(harness, plan, 5) });
    expect([report.results.all, report.tasks.late.endedAt]).toEqual([["seed", 2], 103]);
  });

  test("that were skipped or cancelled need no load, and their numbers are not used again", async () => {
    const plan = createPlan({ open: true, keep: 2 });
    const first = plan.start();
    await first.add(() => 1).result();
    first.add("skipped", { when: () => false, run() {} });
    first.add("unwanted", () => {}).cancel();
    await first.idle();
    const second = plan.start({ restore: viaJson(first.save()) });
    expect(taskOutcomes(second.report())).toEqual({ skipped: "not-needed", unwanted: "cancelled" });
    expect(second.add(() => {}).name).toBe("task-2");
  });

  test("that a cancel cut short are not forgotten, and neither are the events of those that are", async () => {
    const { takes, start, clock, finish } = createHarness();
    const job = { after: "t", out: "t", run: takes(5) };
    const plan = createPlan({ open: true, keep: 0, topics: { t: {} }, load: () => job });
    const first = start(plan);
    await first.add("job", { out: "t", run: () => "earlier" }).result();
    first.add("job", job);
    await clock.advance(1);
    await first.cancel();
    const second = start(plan, { restore: viaJson(first.save()) });
    const events = [];
    second.subscribe("t", (value) => events.push(value));
    second.close();
    await finish(second);
    expect(events).toEqual(["earlier", "job"]);
  });

  test("are otherwise given by load, if they are unfinished", async () => {
    const { takes, start, clock, run } = createHarness();
    const jobs = {
      quick: takes(1),
      slow: { needs: "quick", run: takes(9, ({ results }) => results) },
    };
    const first = start(createPlan({ open: true }));
    for (const name of ["quick", "slow"]) first.add(name, jobs[name]);
    first.close();
    await clock.advance(5);
    const restore = viaJson(first.save());
    const load = vi.fn((name) => jobs[name]);
    const report = await run(createPlan({ open: true, load }), { restore });
    expect([report.results.slow, load.mock.calls]).toEqual([{ quick: "quick" }, [["slow"]]]);

    const refusal = (load) => thrownBy(() => createPlan({ open: true, load }).start({ restore }));
    expect(refusal(undefined).message).toMatch('"slow" is unfinished, and `load` does not know it');
    expect(refusal(() => takes(1)).message).toMatch('the `needs` of task "slow" has changed');
    expect(refusal(() => JSON.parse("{"))).toMatchObject({
      code: "invalid-save",
      cause: expect.any(SyntaxError),
    });
  });

  test("and declared ones that keep has forgotten do not run again", async () => {
    const harness = createHarness();
    const { takes, fails } = harness;
    const tasks = {
      gone: { out: "t", run: takes(1) },
      bad: { needs: "gone", run: fails(1, "no") },
      slow: { in: "t", run: takes(9, ({ get }) => get("t")) },
    };
    const plan = createPlan({ keep: 0, onFailure: "continue", tasks });
    const run = harness.start(plan, { restore: await saveAfter(harness, plan, 5) });
    const slow = run.task("slow").result();
    expect(await harness.finish(run)).toMatchObject({ status: "failed", errors: { bad: "no" } });
    expect([await slow, harness.starts]).toEqual(["gone", ["gone", "slow", "bad", "bad", "slow"]]);
  });
});

describe("XState's persisted snapshot", () => {
  const planWith = ({ takes, fails }) =>
    createPlan({ tasks: { a: takes(1), b: fails(9, "no"), c: { needs: "b", run: takes(1) } } });

  test("of an ended actor stays ended", async () => {
    const harness = createHarness();
    const plan = planWith(harness);
    const run = harness.start(plan);
    const report = await harness.finish(run);
    const actor = createActor(plan.machine, {
      snapshot: viaJson(run.actor.getPersistedSnapshot()),
    }).start();
    expect(actor.getSnapshot()).toMatchObject({ status: "done", output: report });
    expect(taskOutcomes(await runOf(actor).done)).toEqual({
      a: "done",
      b: "failed",
      c: "dependency-failed",
    });
    expect(await runOf(actor).task("a").result()).toBe("a");
  });

  test("of a cancelled actor has only its cleanup left", async () => {
    const { takes, start, clock, finish, starts } = createHarness();
    const plan = createPlan({
      tasks: { charge: takes(9), tidy: { cleanup: true, after: "charge", run: takes(9) } },
    });
    const run = start(plan);
    await clock.advance(1);
    run.cancel();
    const snapshot = viaJson(run.actor.getPersistedSnapshot());
    run.actor.stop();
    const report = await finish(runOf(createActor(plan.machine, { snapshot, clock }).start()));
    expect([report.status, starts]).toEqual(["cancelled", ["charge", "tidy"]]);
  });

  test("of a paused actor stays paused", async () => {
    const harness = createHarness();
    const { clock } = harness;
    const run = harness.start(planWith(harness));
    run.pause();
    const snapshot = run.actor.getPersistedSnapshot();
    const restored = runOf(createActor(planWith(harness).machine, { snapshot, clock }).start());
    await clock.runAll();
    expect(harness.starts).toEqual([]);
    restored.resume();
    expect((await harness.finish(restored)).results).toEqual({ a: "a" });
  });
});

describe("invalid-save", () => {
  const run = () => "value";
  const tasks = { a: { out: "t", run }, b: { needs: "a", run } };
  const save = async () => {
    const started = createPlan({ tasks }).start({ input: 1 });
    await started.done;
    return viaJson(started.save());
  };
  const expectRefused = (given, restore, message) =>
    expect(thrownBy(() => createPlan({ tasks: given }).start({ restore }))).toMatchObject({
      code: "invalid-save",
      message: expect.stringContaining(message),
    });

  test.each([null, 42, "{}", [], {}])("is given for %j", (junk) => {
    expectRefused(tasks, junk, "expected what `run.save()` returns");
  });

  test("is given for a newer format", async () => {
    expectRefused(tasks, { ...(await save()), format: 2 }, "its format is 2");
  });

  test.each([
    [{ a: tasks.a }, 'the plan has no task "b"'],
    [{ ...tasks, c: run }, 'it has no task "c"'],
    [{ ...tasks, b: { after: "a", run } }, 'the `needs` of task "b" has changed'],
    [{ ...tasks, a: { out: { error: "t" }, run } }, 'the `out` of task "a" has changed'],
  ])("is given for another plan: %j", async (other, message) => {
    expectRefused(other, await save(), message);
  });

  test("is not given for other limits, another order of tasks, or of keys", async () => {
    const reversed = (_, it) =>
      it?.constructor === Object ? Object.fromEntries(Object.entries(it).reverse()) : it;
    const restore = JSON.parse(JSON.stringify(await save(), reversed));
    const plan = createPlan({ concurrency: 1, tasks: { b: { ...tasks.b, retry: 2 }, a: tasks.a } });
    expect(await plan.run({ restore })).toEqual({ a: "value", b: "value" });
  });

  test("is given when any one part is changed or taken out", async () => {
    const saved = await save();
    let edits = 0;
    (function editEach(part) {
      for (const [key, value] of Object.entries(part)) {
        for (const other of [undefined, "edited", -1]) {
          part[key] = other;
          expectRefused(tasks, saved, "");
          edits++;
        }
        part[key] = value;
        if (typeof value === "object") editEach(value);
      }
    })(saved);
    expect(edits).toBeGreaterThan(100);
    saved.tasks.push(saved);
    expectRefused(tasks, saved, "");
  });
});
