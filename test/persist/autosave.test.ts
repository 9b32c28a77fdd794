import { createPlan, runOf } from "planchart";
import { autosave, parse } from "planchart/persist";
import { describe, expect, test, vi } from "vitest";
import { createActor } from "xstate";
import { quiet } from "../../src/testing/quiet.js";
import { createHarness, thrownBy } from "../support/harness.js";

const full = new Error("full");
const doneIn = (text) => parse(text).tasks.filter(({ state }) => state === "done").length;

/** A run of tasks that end at the given times, and a store that logs "tasks done@time". */
function setUp(times, { put = () => {}, ...options } = {}, bodies = {}) {
  const harness = createHarness();
  const tasks = Object.fromEntries(times.map((ms) => [`t${ms}`, harness.takes(ms, bodies[ms])]));
  const run = harness.start(createPlan({ tasks }));
  const writes = [];
  const storage = {
    setItem(_, text) {
      const note = () => void writes.push(`${doneIn(text)}@${harness.clock.now()}`);
      return put(harness.clock)?.then(note) ?? note();
    },
  };
  return {
    ...harness,
    run,
    writes,
    saver: autosave(run, storage, "key", { coolDown: 100, ...options }),
  };
}

/** An open run with the topic `t`, and the saves that reach its store. */
function setUpOpen(adapt = (clock) => clock, onWrite = () => {}) {
  const { clock } = createHarness();
  const run = createPlan({ open: true, topics: { t: { external: true } } }).start({
    clock: adapt(clock),
  });
  const saves = [];
  const setItem = (_, text) => onWrite(saves.push(parse(text)));
  return { clock, run, saves, saver: autosave(run, { setItem }, "key") };
}

describe("writes", () => {
  test("come at once after a quiet spell, then once per cool-down, and at the end", async () => {
    const { clock, writes } = setUp([10, 20, 500, 510, 520, 610]);
    await clock.runAll();
    expect(writes).toEqual(["0@0", "2@100", "3@500", "5@600", "6@610"]);
    expect(clock.now()).toBe(610);
  });

  test("end before the code that awaits the run goes on", async () => {
    const { clock, run, writes } = setUp([1, 2]);
    const seen = run.done.then(() => [writes.at(-1), clock.pending]);
    await clock.runAll();
    expect(await seen).toEqual(["2@2", 0]);
  });

  test("are skipped while nothing that is saved changes, and that holds up none", async () => {
    const { clock, run, saves } = setUpOpen();
    await clock.advance(200);
    run.pause();
    await clock.advance(1);
    expect([saves.length, clock.pending]).toEqual([1, 0]);
    run.publish("t", 1);
    run.publish("t", 2);
    await Promise.resolve();
    expect(saves.map(({ topics }) => topics[0].events.length)).toEqual([0, 2]);
  });

  test("never overlap, and reach a slow store in order", async () => {
    const put = vi.fn((clock) => clock.sleep(300));
    const { clock, run, writes, saver } = setUp([10, 20, 450, 460], { put });
    const flushed = run.done.then(saver.flush).then((stored) => [stored, clock.now()]);
    await clock.runAll();
    expect(writes).toEqual(["0@300", "2@700", "4@1000"]);
    expect([await flushed, put.mock.calls.length]).toEqual([[true, 1000], 3]);
  });

  test("rest nine times as long as a costly one took", async () => {
    let spent = 0;
    const { clock, run, saves } = setUpOpen(
      (clock) => ({ ...clock, now: () => clock.now() + spent }),
      () => (spent += 50),
    );
    await quiet();
    run.publish("t", 1);
    await clock.advance(449);
    expect(saves).toHaveLength(1);
    await clock.advance(1);
    expect(saves).toHaveLength(2);
  });

  test("go on while busy bodies keep timers from firing", async () => {
    let time = 0;
    const clock = { now: () => time, setTimeout() {}, clearTimeout() {} };
    const work = () => (time += 150);
    const run = createPlan({ concurrency: 1, tasks: { a: work, b: work, c: work } }).start({
      clock,
    });
    const counts = [];
    autosave(run, { setItem: (_, text) => counts.push(doneIn(text)) }, "key");
    await run.done;
    expect(counts).toEqual(expect.arrayContaining([1, 2, 3]));
  });

  test("happen once for a run that has ended, and for one whose actor is stopped", async () => {
    const { clock, run, writes } = setUp([10, 50]);
    await clock.advance(20);
    run.actor.stop();
    await run.done;
    expect([writes, clock.pending]).toEqual([["0@0", "1@20"], 0]);
    const setItem = vi.fn();
    autosave(run, { setItem }, "key");
    await quiet();
    expect(setItem.mock.calls).toEqual([["key", expect.any(String)]]);
  });

  test("go on when the actor has dropped its subscribers, as in StrictMode", async () => {
    const { clock, takes } = createHarness();
    const plan = createPlan({ topics: { t: { external: true } } }).task("a", takes(900));
    const run = runOf(createActor(plan.machine, { clock }).start());
    const setItem = vi.fn();
    autosave(run, { setItem }, "key");
    run.actor.observers = new Set();
    await clock.advance(200);
    run.publish("t", 1);
    await quiet();
    expect(parse(setItem.mock.lastCall[1]).topics[0].events).toHaveLength(1);
  });
});

describe("the handle", () => {
  test("flushes at once, and sees a change inside an object", async () => {
    const { run, saves, saver } = setUpOpen();
    const event = { count: 1 };
    run.publish("t", event);
    await quiet();
    event.count = 2;
    const flushed = saver.flush();
    expect(saves.map(({ topics }) => topics[0].events[0].value.count)).toEqual([1, 2]);
    expect([await flushed, await saver.flush(), saves.length]).toEqual([true, true, 2]);
  });

  test("unsubscribes, leaving no timer, subscriber or later write", async () => {
    const { clock, run, saves, saver } = setUpOpen();
    await quiet();
    run.publish("t", 1);
    await quiet();
    expect([clock.pending, run.actor.observers.size]).toEqual([1, 1]);
    saver.unsubscribe();
    run.add(() => 1);
    await quiet();
    expect([clock.pending, run.actor.observers.size]).toEqual([0, 0]);
    run.close();
    await clock.runAll();
    expect([run.status, saves.length]).toEqual(["done", 1]);
  });
});

describe("failures", () => {
  const throwing = () => {
    throw full;
  };

  test.each([throwing, () => Promise.reject(full)])(
    "of the store are reported once per streak, and tried again at the next change: %#",
    async (fail) => {
      const onError = vi.fn();
      const put = vi.fn((clock) => ([200, 400, 800].includes(clock.now()) ? fail() : undefined));
      const { finish, run, writes } = setUp([200, 400, 600, 800, 1000], { put, onError });
      expect((await finish(run)).status).toBe("done");
      expect(writes).toEqual(["0@0", "3@600", "5@1000"]);
      expect([put.mock.calls.length, onError.mock.calls]).toEqual([6, [[full], [full]]]);
    },
  );

  test("of a value name its task, and leave the last good save", async () => {
    const onError = vi.fn();
    const { finish, run, writes, saver } = setUp([200, 400, 600], { onError }, { 400: Symbol });
    expect((await finish(run)).status).toBe("done");
    expect([writes, await saver.flush()]).toEqual([["0@0", "1@200"], false]);
    expect(onError).toHaveBeenCalledOnce();
    expect(onError.mock.lastCall[0].message).toMatch('task "t400"');
  });

  test.each([undefined, throwing, async () => throwing()])(
    "go to the console without an onError that works: %#",
    async (onError) => {
      const logged = vi.spyOn(console, "error").mockImplementation(() => {});
      const { finish, run } = setUp([200, 400], { put: throwing, onError });
      await finish(run);
      expect(logged.mock.calls.map((parts) => parts.at(-1))).toEqual([full]);
      logged.mockRestore();
    },
  );

  const storage = { setItem() {} };
  test.each([
    [(run) => [run.actor, storage, "k"], "`run` must be"],
    [
      (run) => [run, undefined, "k"],
      "`storage` must be an object with `setItem`, but got undefined",
    ],
    [(run) => [run, storage], "`key` must be a string"],
    [(run) => [run, storage, "k", { coolDown: -1 }], "0 or more, but got -1"],
    [(run) => [run, storage, "k", { onError: "log" }], "`onError` must be a function"],
    [(run) => [run, storage, "k", { cooldown: 1 }], 'unknown option "cooldown"'],
  ])("of the caller are refused: %#", (given, message) => {
    expect(thrownBy(() => autosave(...given(createPlan().start())))).toMatchObject({
      code: "invalid-plan",
      message: expect.stringContaining(message),
    });
  });
});
