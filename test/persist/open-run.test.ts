import { createPlan } from "planchart";
import { openRun } from "planchart/persist";
import { describe, expect, test, vi } from "vitest";
import { reactive } from "vue";
import { quiet } from "../../src/testing/quiet.js";
import { collect, taskOutcomes } from "../support/harness.js";
import { chainOf, setUp } from "./opened-harness.js";

const refusal = (code, text) => ({ code, message: expect.stringContaining(text) });

describe("a key", () => {
  test("has its end stored and is free by the time that `done` resolves", async () => {
    const t = setUp({ writeTime: 3 });
    const run = await t.open(chainOf(t, "a", "b"));
    const again = run.done.then(() => t.open(chainOf(t, "a", "b"), { wait: false }));
    await t.clock.runAll();
    const [first, second] = [await run.done, await (await again).done];
    expect([second, t.starts, t.clock.pending]).toEqual([first, ["a", "b"], 0]);
  });

  test("is not written to by opening a run that has not changed", async () => {
    const t = setUp();
    await t.finish(await t.open(chainOf(t, "a")));
    const before = [...t.records()];
    await t.finish(await t.open(chainOf(t, "a")));
    expect(t.records()).toEqual(before);
  });

  test("makes a second owner wait, which takes over on `release`", async () => {
    const t = setUp();
    const plan = chainOf(t, "a", "b");
    const first = await t.open(plan);
    await t.clock.advance(15);
    const [onWait, controller] = [vi.fn(), new AbortController()];
    await expect(t.open(plan, { wait: false, onWait })).rejects.toMatchObject({ code: "locked" });
    const impatient = t.open(plan, { signal: controller.signal });
    const second = t.open(plan, { onWait });
    await quiet();
    controller.abort("enough");
    await expect(impatient).rejects.toBe("enough");
    await first.release();
    expect([(await first.done).status, onWait.mock.calls.length]).toEqual(["cancelled", 1]);
    expect((await t.finish(await second)).results).toEqual({ a: "a", b: "b" });
    expect(t.log).toEqual(["a+0", "a-10", "b+10", "b-15", "b+15", "b-25"]);
  });

  test.each([(run) => run.release(), (run) => run.actor.stop()])(
    "is let go with no undo, and with the latest checkpoint: %#",
    async (letGo) => {
      const t = setUp();
      const undo = vi.fn();
      const body = ({ resumeFrom, checkpoint }) => {
        if (resumeFrom) return resumeFrom;
        checkpoint("half");
        letGo(run);
        return new Promise(() => {});
      };
      const plan = createPlan().task("a", { run: body, undo });
      const run = await t.open(plan);
      await run.done;
      await run.stored();
      expect((await t.finish(await t.open(plan, { wait: false }))).results.a).toBe("half");
      expect(undo).not.toHaveBeenCalled();
    },
  );

  test("is left as it was by a signal that aborts before the run is handed over", async () => {
    const t = setUp();
    const plan = chainOf(t, "a");
    await (await t.open(plan)).release();
    const [early, late] = [new AbortController(), new AbortController()];
    const opening = t.open(plan, { signal: early.signal });
    early.abort("unmounted");
    await expect(opening).rejects.toBe("unmounted");
    const run = await t.open(plan, { wait: false, signal: late.signal });
    expect(run.status).toBe("running");
    late.abort();
    await t.finish(run);
    expect((await t.open(plan)).status).toBe("cancelled");
  });

  test("with no run starts none for a caller that came for a stored one", async () => {
    const t = setUp();
    const plan = chainOf(t, "a");
    const missing = refusal("no-value", 'The key "k" has no run');
    await expect(t.open(plan, { create: false, input: 1 })).rejects.toMatchObject(missing);
    async function openAfterRemoval(options) {
      const owner = await t.store.open("k", { wait: false });
      const opening = t.open(plan, options);
      await quiet();
      t.store.logs.delete("k");
      await owner.close();
      return opening;
    }
    await expect(openAfterRemoval({})).rejects.toMatchObject(missing);
    expect([t.starts, await t.store.keys()]).toEqual([[], []]);
    for (const options of [{ create: true }, { input: 1 }])
      await t.finish(await openAfterRemoval(options));
    await t.finish(await t.open(plan, { create: false }));
    expect(t.starts).toEqual(["a", "a"]);
  });

  test("may be in a store behind a proxy", async () => {
    const t = setUp();
    const state = reactive({ run: await t.open(chainOf(t, "a"), { store: reactive(t.store) }) });
    await state.run.stored();
    expect((await t.finish(state.run)).status).toBe("done");
  });
});

describe("a stored run", () => {
  test("keeps its pause, its failures, its attempts and its deadlines", async () => {
    const t = setUp();
    const error = Object.assign(new RangeError("no"), { status: 500, retry() {} });
    const plan = createPlan({ onFailure: "continue" })
      .task("broken", t.fails(1, error))
      .task("odd", t.fails(1, { status: 404, abort() {} }))
      .task("flaky", { retry: { times: 1, delay: 50 }, run: t.fails(1, "again") })
      .task("slow", { deadline: 100, run: t.takes(1000) });
    const first = await t.open(plan);
    await t.clock.advance(10);
    first.pause();
    await first.release();
    const run = await t.open(plan);
    expect(run.status).toBe("paused");
    run.resume();
    const { errors, tasks } = await t.finish(run);
    expect(errors.broken).toBeInstanceOf(RangeError);
    expect(errors).toMatchObject({
      broken: { status: 500, leftOut: ["retry"] },
      odd: { status: 404, leftOut: ["abort"] },
      slow: { code: "timeout" },
    });
    expect([tasks.flaky.attempts, tasks.slow.endedAt, t.onError.mock.calls]).toEqual([2, 100, []]);
  });

  test("keeps events, the latest input and added tasks, but not what it has forgotten", async () => {
    const t = setUp();
    const topics = { t: { external: true, history: 2 } };
    const plan = createPlan({ live: true, keep: 0, topics, load: () => t.takes(50) });
    const first = await t.open(plan, { input: { n: 1 } });
    for (const event of [1, 2n, new Date(3)]) first.publish("t", event);
    first.update({ n: 2 });
    first.add("short", t.takes(1));
    first.add("long", t.takes(50));
    await t.clock.advance(10);
    await first.release();
    const run = await t.open(plan);
    expect([run.input, run.has("short"), run.has("long")]).toEqual([{ n: 2 }, false, true]);
    const events = run.add({ in: "t", run: ({ stream }) => collect(stream("t")) }).result();
    run.close();
    await t.finish(run);
    expect(await events).toEqual([2n, new Date(3)]);
  });

  test("keeps a reader's place in a buffered topic", async () => {
    const t = setUp();
    const seen = [];
    async function read({ stream }) {
      for await (const row of stream("rows")) await t.clock.sleep(10).then(() => seen.push(row));
    }
    const topics = { rows: { external: true, buffer: 10 } };
    const plan = createPlan({ topics }).task("read", { in: "rows", run: read });
    const first = await t.open(plan);
    for (const row of "abcd") first.publish("rows", row);
    first.closeTopic("rows");
    await t.clock.advance(25);
    await first.release();
    await t.finish(await t.open(plan));
    expect(seen.join("")).toBe("abccd");
  });

  test("goes on with a rerun, and never shows the result that it replaces", async () => {
    const t = setUp();
    const plan = createPlan({ live: true })
      .task(
        "a",
        t.takes(10, ({ input }) => input.n),
      )
      .task("b", { needs: "a", run: t.takes(10, ({ results }) => results.a * 2) })
      .task(
        "c",
        t.takes(1, ({ input }) => input.other),
      );
    const first = await t.open(plan, { input: { n: 1, other: 0 } });
    await t.clock.runAll();
    first.update({ n: 2, other: 0 });
    await first.release();
    const run = await t.open(plan);
    expect(run.report().results).toEqual({ c: 0 });
    run.update({ n: 3, other: 0 });
    await t.clock.runAll();
    expect([run.report().results, t.starts.join("")]).toEqual([{ a: 3, b: 6, c: 0 }, "acbab"]);
  });

  test("keeps a checkpoint that is given again after a change inside it", async () => {
    const t = setUp();
    const plan = createPlan().task("a", async ({ resumeFrom, checkpoint }) => {
      const state = { sent: 0 };
      while (!resumeFrom && state.sent++ < 3) {
        checkpoint(state);
        await run.stored();
        if (state.sent === 3) await run.release();
      }
      return resumeFrom;
    });
    const run = await t.open(plan);
    await run.done;
    expect((await t.finish(await t.open(plan))).results.a).toEqual({ sent: 3 });
  });

  test("keeps to its rate, and writes each use of it once", async () => {
    const t = setUp();
    const body = { uses: { api: 1 }, run: t.takes(1) };
    const tasks = Object.fromEntries(Array.from({ length: 41 }, (_, at) => [`t${at}`, body]));
    const plan = createPlan({ concurrency: 1, resources: { api: { limit: 40, per: 500 } }, tasks });
    const first = await t.open(plan);
    await t.clock.advance(100);
    await first.release();
    expect(
      t
        .records()
        .join()
        .match(/"window /g),
    ).toHaveLength(40);
    await t.finish(await t.open(plan));
    expect(t.log.at(-2)).toBe("t40+500");
  });

  test("stays small under many checkpoints", async () => {
    const t = setUp();
    const plan = createPlan().task("a", async ({ checkpoint, resumeFrom }) => {
      for (let at = 0; !resumeFrom && at < 300; at++) {
        checkpoint(`${at}`.padEnd(5000));
        await run.stored();
      }
      return resumeFrom?.trim() ?? run.release();
    });
    const run = await t.open(plan);
    await run.done;
    expect(t.records().join().length).toBeLessThan(90_000);
    expect((await t.finish(await t.open(plan))).results.a).toBe("299");
  });

  test("takes an input that holds the same, and refuses another", async () => {
    const t = setUp();
    const shared = { id: 7 };
    const input = {
      at: new Date(1),
      parts: new Map([["a", shared]]),
      shared,
      bytes: Buffer.from("a"),
    };
    const open = (changes) =>
      t.open(createPlan(), { input: { shared: { id: 7 }, ...input, ...changes } });
    await (await t.open(createPlan(), { input })).done;
    await (await open({ shared: { id: 7 }, absent: undefined })).done;
    const others = [
      { at: new Date(2) },
      { parts: new Map() },
      { bytes: Buffer.from("b") },
      { more: 1 },
    ];
    for (const changes of others) {
      await expect(open(changes)).rejects.toMatchObject(refusal("invalid-save", "another `input`"));
    }
  });

  test("follows a changed plan, and applies the same `renamed` only once", async () => {
    const t = setUp();
    const first = await t.open(chainOf(t, "a", "b", "gone", "last"));
    await t.clock.advance(35);
    await first.release();
    const changed = chainOf(t, "b", "a", "new", "last");
    await expect(t.open(changed)).rejects.toMatchObject(refusal("invalid-save", "`renamed`"));
    const renamed = { a: "b", b: "a", gone: null };
    await (await t.open(changed, { renamed })).release();
    const { results } = await t.finish(await t.open(changed, { renamed }));
    expect(results).toEqual({ b: "a", a: "b", new: "new", last: "last" });
    expect((await t.finish(await t.open(changed))).results).toEqual(results);
  });

  test("is refused if it is damaged, and is left as it is", async () => {
    const t = setUp();
    await t.finish(await t.open(chainOf(t, "a")));
    t.records()[0] = t.records()[0].replace("todo", "done");
    const before = [...t.records()];
    for (const _ of "again") {
      await expect(t.open(chainOf(t, "a"), { wait: false })).rejects.toMatchObject(
        refusal("invalid-save", "record 1 is damaged"),
      );
    }
    expect(t.records()).toEqual(before);
  });
});

describe("a value that cannot be stored", () => {
  const live = { id: 7, close() {} };

  test("fails its task, which is still undone with it", async () => {
    const t = setUp();
    const undo = vi.fn();
    const plan = createPlan()
      .task("a", { run: () => live, undo })
      .task("b", { needs: "a", run: t.takes(1) });
    const { errors } = await t.finish(await t.open(plan));
    const message = 'The result of task "a" cannot be stored: a function at .close.';
    expect([errors.a.message, undo.mock.lastCall[0].result, t.starts]).toEqual([message, live, []]);
    expect((await t.finish(await t.open(plan))).errors.a.message).toBe(message);
  });

  test("is refused to whoever sends it", async () => {
    const t = setUp();
    const plan = createPlan({ live: true, topics: { t: { external: true } } })
      .task("event", { out: "u", run: ({ publish }) => publish("u", live) })
      .task("checkpoint", ({ checkpoint }) => checkpoint(live));
    await expect(t.open(plan, { input: live })).rejects.toThrow("input cannot be stored");
    await expect(t.open(plan, { resume: plan.start({ input: live }).save() })).rejects.toThrow(
      "input cannot be stored",
    );
    const run = await t.open(plan);
    expect(() => run.publish("t", live)).toThrow('An event of topic "t" cannot be stored');
    expect(() => run.update(live)).toThrow("input cannot be stored");
    expect(taskOutcomes(await run.settled())).toEqual({ event: "failed", checkpoint: "failed" });
  });

  test("loses only its live part, with a word, if it got that later", async () => {
    const t = setUp();
    const undo = vi.fn((_) => new Promise(() => {}));
    const spoil = ({ results }) => Promise.reject(Object.assign(results.a[0], live) && "no");
    const plan = createPlan()
      .task("a", { run: () => [{}], undo })
      .task("b", { needs: "a", run: spoil });
    const run = await t.open(plan);
    await quiet();
    await run.release();
    await t.open(plan);
    await quiet();
    expect(undo.mock.calls.map(([{ result }]) => result)).toEqual([[live], [{ id: 7 }]]);
    expect(t.onError.mock.lastCall[0].message).toMatch('"task a" cannot be stored: a function');
  });
});

test.each([
  [{ store: { setItem() {} } }, "`store` must be a store"],
  [{ key: 7 }, "`key` must be a string"],
  [{ wait: -1 }, "`wait` must be true, false or a number"],
  [{ onWait: true }, "`onWait` must be a function"],
  [{ inputs: 1 }, 'Did you mean "input"?'],
])("a wrong option is refused, and takes no key: %j", async (options, message) => {
  const t = setUp();
  await expect(t.open(createPlan(), options)).rejects.toMatchObject(
    refusal("invalid-plan", message),
  );
  await expect(openRun({}, {})).rejects.toThrow("`plan` must be a plan");
  expect(await t.store.open("k", { wait: false })).toBeDefined();
});
