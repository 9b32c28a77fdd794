import { createPlan, createPool } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { thrownBy } from "../support/harness.js";
import { createShop, fail, launchers } from "./shop.js";

/** `book` reads the room, and `pay` needs it. `undone` has what each undo was given. */
function createHotel(options = {}) {
  const shop = createShop();
  const undone = [];
  const plan = createPlan({ live: true, ...options })
    .task("book", {
      run: ({ input }) => `booking ${input.room}`,
      undo: ({ input, result }) => undone.push(`room ${input.room}: ${result}`),
    })
    .task("pay", {
      needs: "book",
      run: () => "paid",
      undo: ({ results }) => undone.push(`payment for ${results.book}`),
    });
  return { ...shop, plan, undone };
}

const BOTH_ROOMS = [
  "payment for booking 2",
  "room 2: booking 2",
  "payment for booking 1",
  "room 1: booking 1",
];

describe("pieces of work", () => {
  test("are each undone with what they were given, the newest first", async () => {
    const { start, plan, undone } = createHotel();
    const run = start(plan, { input: { room: 1 } });
    await run.settled();
    run.update({ room: 2 });
    await run.settled();
    expect(undone).toEqual([]);
    expect((await run.cancel()).tasks.book.undo).toBe("done");
    expect(undone).toEqual(BOTH_ROOMS);
  });

  test.each(Object.keys(launchers))("outlast a restart through %s", async (way) => {
    const { clock, plan, undone } = createHotel();
    const launch = launchers[way](clock);
    const run = await launch(plan, { input: { room: 1 } });
    await clock.runAll();
    run.update({ room: 2 });
    await clock.runAll();
    await (await launch(plan)).cancel();
    expect(undone).toEqual(BOTH_ROOMS);
  });

  test("outlast a restore", async () => {
    const { start, plan, undone } = createHotel();
    const run = start(plan, { input: { room: 1 } });
    await run.settled();
    run.update({ room: 2 });
    await run.settled();
    await start(plan, { restore: structuredClone(run.save()) }).cancel();
    expect(undone).toEqual(BOTH_ROOMS);
  });

  test("are one for a rerun that reads and returns the same, in any order of keys", async () => {
    const results = [{ a: 1, b: 2 }, { b: 2, a: 1 }, { a: 3 }];
    const undo = vi.fn();
    const run = createPlan({ live: true })
      .task("a", { run: () => results.shift(), undo })
      .start();
    for (const _ of Array(2)) {
      await run.settled();
      run.task("a").rerun();
    }
    await run.settled();
    await run.cancel();
    expect(undo.mock.calls.map(([{ result }]) => result)).toEqual([{ a: 3 }, { a: 1, b: 2 }]);
  });

  test.each([
    [new Date(1), new Date(1), 1],
    [new Date(1), new Date(2), 2],
    [new Map([[1, 2]]), new Map([[1, 2]]), 1],
    [new Set([1]), new Set([2]), 2],
    [[undefined], [], 2],
    [{}, [], 2],
    [{ a: 1, b: undefined }, { a: 1 }, 1],
  ])("of a task that returns %o, and on a rerun %o, are %i", async (first, second, count) => {
    const [results, undo] = [[first, second], vi.fn()];
    const run = createPlan({ live: true })
      .task("a", { run: () => results.shift(), undo })
      .start();
    await run.settled();
    run.task("a").rerun();
    await run.settled();
    await run.cancel();
    expect(undo).toHaveBeenCalledTimes(count);
  });

  test.each(Object.keys(launchers))(
    "are one for retries, a pause and a restart through %s",
    async (way) => {
      const { clock, finish, step, work } = createShop();
      const plan = createPlan().task("a", step({ ms: 100, undoMs: 1, timeout: 10, retry: 1 }));
      const launch = launchers[way](clock);
      const run = await launch(plan);
      await clock.advance(15);
      run.task("a").pause();
      run.task("a").resume();
      await clock.advance(5);
      await finish(await launch(plan));
      expect(work).toEqual(["a", "a", "a", "a", "undo a"]);
    },
  );

  /** The charge returns nothing, so only what it read tells its pieces apart. Its second call throws. */
  async function chargeAgain(launcher, change, restarts) {
    const { clock } = createShop();
    const refunds = [];
    let calls = 0;
    const plan = createPlan({ live: true }).task("charge", {
      retry: { times: 1, delay: 10 },
      run(context) {
        if (++calls === 2) throw new Error("The bank is down.");
        void context.input.amount;
      },
      undo: ({ input }) => refunds.push(input.amount),
    });
    const launch = launcher(clock);
    let run = await launch(plan, { input: { amount: 1, note: "" } });
    await clock.runAll();
    run.task("charge").rerun();
    await clock.advance(1);
    if (restarts) run = await launch(plan);
    run.update({ ...run.input, ...change });
    await clock.runAll();
    expect(calls).toBe(3);
    await run.cancel();
    return refunds;
  }

  describe.each(Object.entries(launchers))(
    "when a rerun has read nothing yet, on %s,",
    (_, way) => {
      test.each([false, true])(
        "are two after a change of what the first read",
        async (restarts) => {
          expect(await chargeAgain(way, { amount: 2 }, restarts)).toEqual([2, 1]);
        },
      );

      test("are one after a change of another field", async () => {
        expect(await chargeAgain(way, { note: "gift" }, false)).toEqual([1]);
      });
    },
  );

  test("are undone in the order of the work, whatever a rerun has made of the rows", async () => {
    const { start, clock, finish, step, work } = createShop();
    const publish = step({ run: ({ add }) => add("upload", step()).result() });
    const run = start(createPlan({ live: true }).task("publish", publish));
    await clock.runAll();
    run.task("upload").rerun();
    run.cancel();
    await finish(run);
    expect(work).toEqual(["upload", "undo publish", "undo upload"]);
  });

  test("are undone in order across a task that `keep` has forgotten", async () => {
    const { start, clock, finish, step, work, takes } = createShop();
    const run = start(createPlan({ open: true, keep: 0 }));
    run.add("a", step());
    run.add("between", { needs: "a", run: takes(10) });
    run.add("b", step({ needs: "between", undoMs: 50 }));
    await clock.runAll();
    run.cancel();
    await clock.advance(40);
    expect(work).toEqual(["a", "b", "undo b"]);
    await finish(run);
    expect(work.at(-1)).toBe("undo a");
  });

  test("are each undone under the key of their own call", async () => {
    const { start, clock, finish } = createShop();
    const host = createPool({ limit: 1, keyed: true });
    const undone = [];
    const plan = createPlan({ resources: { host } }).task("put", {
      uses: { host: { key: ({ input }) => input.host } },
      run: ({ input, signal }) => clock.sleep(input.ms, signal).then(() => input.host),
      undo: ({ input }) => undone.push(`${input.host} at ${clock.now()}`),
    });
    const run = start(plan, { live: true, input: { host: "a", ms: 10 } });
    await clock.runAll();
    run.update({ host: "b", ms: 10 });
    start(plan, { input: { host: "a", ms: 100 } });
    await clock.advance(5);
    run.cancel();
    await finish(run);
    expect(undone).toEqual(["b at 15", "a at 110"]);
  });

  test("are all undone though the undo of one fails", async () => {
    const undo = vi.fn(({ result }) => (result === 2 ? fail() : undefined));
    const plan = createPlan({ live: true }).task("a", { run: ({ input }) => input.room, undo });
    const run = plan.start({ input: { room: 1 } });
    await run.settled();
    run.update({ room: 2 });
    await run.settled();
    const { tasks, undoErrors } = await run.cancel();
    expect(undo.mock.calls.map(([{ result }]) => result)).toEqual([2, 1]);
    expect([tasks.a.undo, undoErrors.a.message]).toEqual(["failed", "no van"]);
  });
});

describe("undoOnError", () => {
  const reset = Object.assign(new Error("reset"), { code: "ECONNRESET" });
  const isReset = (error) => error.code === "ECONNRESET";

  test.each([
    [undefined, [reset], 0],
    [true, [new Error("declined")], 1],
    [isReset, [reset], 1],
    [isReset, [new Error("declined")], 0],
    [isReset, [reset, new Error("declined")], 1],
    [true, [reset, reset], 1],
    [() => JSON.parse("{"), [reset], 1],
  ])("as %s, with the errors %s, has %i undos", async (undoOnError, errors, count) => {
    const undo = vi.fn();
    const run = ({ attempt }) => Promise.reject(errors[attempt - 1]);
    const plan = createPlan().task("a", { run, undo, undoOnError, retry: errors.length - 1 });
    expect((await plan.start().done).errors.a).toBe(errors.at(-1));
    expect(undo.mock.calls).toMatchObject(Array(count).fill([{ result: undefined }]));
  });

  test.each(Object.keys(launchers))(
    "holds for a call from before a restart through %s",
    async (way) => {
      const { clock, finish, step, work } = createShop();
      const run = ({ attempt }) => Promise.reject(attempt === 1 ? reset : new Error("declined"));
      const plan = createPlan().task(
        "a",
        step({ run, undoOnError: isReset, retry: { times: 1, delay: 10 } }),
      );
      const launch = launchers[way](clock);
      await launch(plan);
      await clock.advance(5);
      await finish(await launch(plan));
      expect(work).toEqual(["undo a"]);
    },
  );

  test.each([{ undoOnError: true }, { undoOnError: "yes", undo() {} }])(
    "is refused in %o",
    (fields) => {
      const error = thrownBy(() => createPlan().task("a", { run() {}, ...fields }));
      expect(error).toMatchObject({
        code: "invalid-plan",
        message: expect.stringContaining("undoOnError"),
      });
    },
  );
});

describe.each([5, 0])("with a grace of %i, a body that ignores its signal", (grace) => {
  async function cancelWith(ms) {
    const { start, clock, finish, step, ignoresAbort } = createShop();
    const given = [];
    const undo = ({ result }) => given.push(result) && clock.sleep(10);
    const plan = createPlan({ grace })
      .task("hold", step({ ms: 0, undoMs: 50 }))
      .task("charge", { needs: "hold", run: ignoresAbort(ms, () => "receipt"), undo });
    const run = start(plan);
    await clock.advance(1);
    run.cancel();
    const { tasks, undoErrors } = await finish(run);
    return { given, undo: tasks.charge.undo, undoErrors };
  }

  test.each([8, 40])(
    "is undone once more if it ends at %i ms, as the run is undoing",
    async (ms) => {
      expect(await cancelWith(ms)).toEqual({
        given: [undefined, "receipt"],
        undo: "done",
        undoErrors: {},
      });
    },
  );

  test("is in undoErrors if it is still at work when undoing ends", async () => {
    expect(await cancelWith(1000)).toMatchObject({
      given: [undefined],
      undo: "failed",
      undoErrors: {
        charge: { code: "timeout", message: expect.stringContaining("still at work") },
      },
    });
  });
});

describe("a call that outlasts its grace in a rerun, and ends after the next is done,", () => {
  async function undoneResults(firstResult, cancelAt) {
    const { start, clock, finish, step } = createShop();
    const calls = [
      [100, firstResult],
      [10, "second"],
    ];
    const undone = [];
    async function book() {
      const [ms, result] = calls.shift();
      return clock.sleep(ms).then(() => result);
    }
    const plan = createPlan({ live: true, grace: 5 })
      .task("book", { run: book, undo: ({ result }) => undone.push(result) })
      .task("pay", step({ needs: "book", undoMs: 100 }));
    const run = start(plan);
    await clock.advance(1);
    run.task("book").rerun();
    await clock.advance(cancelAt);
    run.cancel();
    expect((await finish(run)).undoErrors).toEqual({});
    return undone.sort();
  }

  test.each([200, 50])(
    "is undone too if it returns another result (cancelled at %i ms)",
    async (at) => {
      expect(await undoneResults("first", at)).toEqual(["first", "second"]);
    },
  );

  test("is the same piece if it returns the same", async () => {
    expect(await undoneResults("second", 200)).toEqual(["second"]);
  });
});
