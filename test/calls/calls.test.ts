import { createPlan } from "planchart";
import { stringify } from "planchart/persist";
import { describe, expect, test } from "vitest";
import { carriers, createShop, launchers } from "./shop.js";

const outcomesOf = (task) => task.calls.map(({ outcome }) => outcome);
const httpError = () => Object.assign(new RangeError("503"), { code: "E503", token: "secret" });

describe("task.calls", () => {
  test("is empty before the first call, and has no outcome for the call at work", async () => {
    const { start, clock, takes } = createShop();
    const run = start(
      createPlan()
        .task("a", takes(10))
        .task("b", { needs: "a", run: takes(10) }),
    );
    await clock.advance(5);
    expect([run.task("a").calls, run.task("b").calls]).toEqual([
      [{ attempt: 1, startedAt: 0 }],
      [],
    ]);
    await clock.runAll();
    expect(run.task("b").calls).toEqual([
      { attempt: 1, startedAt: 10, endedAt: 20, outcome: "done" },
    ]);
  });

  test("has a failure, a timeout, a pause and a success, oldest first", async () => {
    const { start, clock } = createShop();
    const error = httpError();
    const times = [5, 100, 100, 5];
    async function body({ attempt, signal }) {
      await clock.sleep(times.shift(), signal);
      if (attempt === 1) throw error;
    }
    const run = start(createPlan().task("a", { retry: 2, timeout: 20, run: body }));
    await clock.advance(30);
    run.task("a").pause();
    await clock.advance(10);
    run.task("a").resume();
    await clock.runAll();
    const timeout = expect.objectContaining({ code: "timeout" });
    expect(run.task("a").calls).toEqual([
      { attempt: 1, startedAt: 0, endedAt: 5, outcome: "failed", error },
      { attempt: 2, startedAt: 5, endedAt: 25, outcome: "failed", error: timeout },
      { attempt: 3, startedAt: 25, endedAt: 30, outcome: "aborted" },
      { attempt: 3, startedAt: 40, endedAt: 45, outcome: "done" },
    ]);
  });

  test("keeps the latest 20", async () => {
    const { start, finish, fails } = createShop();
    const run = start(createPlan().task("a", { retry: 24, run: fails(1, "no") }));
    await finish(run);
    const attempts = run.task("a").calls.map(({ attempt }) => attempt);
    expect(attempts).toEqual(Array.from({ length: 20 }, (_, at) => at + 6));
  });

  test("keeps the calls from before a rerun", async () => {
    const { start, clock, takes } = createShop();
    const run = start(createPlan({ live: true }).task("a", takes(10)));
    await clock.advance(15);
    run.task("a").rerun();
    await clock.advance(5);
    run.task("a").rerun();
    await clock.runAll();
    expect(outcomesOf(run.task("a"))).toEqual(["done", "aborted", "done"]);
  });

  test("has no call for a result from outside", async () => {
    const { start, finish, takes } = createShop();
    const run = start(
      createPlan()
        .task("a", takes(10))
        .task("b", { needs: "a", run: takes(10) }),
    );
    run.task("b").resolve("given");
    await finish(run);
    expect([run.task("b").calls, run.task("b").lastError]).toEqual([[], undefined]);
  });

  test("says `aborted` of a call that was settled from outside, also with no grace", async () => {
    const { start, clock, takes } = createShop();
    const run = start(createPlan({ grace: 0, tasks: { a: takes(10), b: takes(10) } }));
    await clock.advance(5);
    run.task("a").resolve(1);
    run.task("b").reject(new Error("no"));
    await clock.runAll();
    expect([outcomesOf(run.task("a")), outcomesOf(run.task("b"))]).toEqual([
      ["aborted"],
      ["aborted"],
    ]);
  });
});

test("lastError is that of the latest failed call, until a call succeeds", async () => {
  const { start, clock, takes } = createShop();
  const body = takes(10, ({ attempt }) => (attempt < 3 ? Promise.reject(`no ${attempt}`) : "yes"));
  const run = start(
    createPlan().task("a", { retry: { times: 2, delay: 10, factor: 1 }, run: body }),
  );
  const seen = [];
  await clock.advance(5);
  for (const _ of Array(6)) {
    seen.push(run.task("a").lastError);
    await clock.advance(10);
  }
  expect(seen).toEqual([undefined, "no 1", "no 1", "no 2", "no 2", undefined]);
});

describe("a save", () => {
  function startFlaky({ start, takes }) {
    const body = takes(10, ({ attempt }) => (attempt === 1 ? Promise.reject(httpError()) : "yes"));
    const plan = createPlan().task("a", { retry: { times: 1, delay: 10 }, run: body });
    return { plan, run: start(plan) };
  }

  test.each(Object.keys(carriers))(
    "by %s has only an error's name, message and code",
    async (way) => {
      const shop = createShop();
      const { plan, run } = startFlaky(shop);
      await shop.clock.advance(15);
      expect(stringify(run.save())).not.toMatch(/secret|stack/);
      const { calls, lastError } = shop
        .start(plan, { resume: carriers[way](run.save()) })
        .task("a");
      expect(calls).toEqual([
        { attempt: 1, startedAt: 0, endedAt: 10, outcome: "failed", error: lastError },
      ]);
      expect(lastError).toMatchObject({ name: "RangeError", message: "503", code: "E503" });
    },
  );

  test("has no error of a task that is done", async () => {
    const shop = createShop();
    const { plan, run } = startFlaky(shop);
    await shop.finish(run);
    expect(stringify(run.save())).not.toContain("503");
    const task = shop.start(plan, { resume: run.save() }).task("a");
    expect([outcomesOf(task), task.lastError]).toEqual([["failed", "done"], undefined]);
  });
});

describe.each(Object.keys(launchers))("through %s", (way) => {
  test("a lost call uses up no retry, though the attempt rises", async () => {
    const { clock, finish, fails } = createShop();
    const plan = createPlan().task("ship", { retry: 1, run: fails(10, "503") });
    const launch = launchers[way](clock);
    for (const _ of Array(3)) {
      await launch(plan);
      await clock.advance(5);
    }
    const run = await launch(plan);
    await finish(run);
    expect(run.task("ship").calls.map(({ attempt, outcome }) => `${attempt} ${outcome}`)).toEqual([
      "1 lost",
      "2 lost",
      "3 lost",
      "4 failed",
      "5 failed",
    ]);
  });

  test("a lost call of an undo uses up no retry", async () => {
    const { clock, finish, step } = createShop();
    const attempts = [];
    async function undo({ attempt, signal }) {
      attempts.push(attempt);
      await clock.sleep(10, signal);
      throw new Error("bank down");
    }
    const plan = createPlan().task("a", step({ retry: 1, undo }));
    const launch = launchers[way](clock);
    const first = await launch(plan);
    await clock.advance(5);
    first.cancel();
    await clock.advance(5);
    await finish(await launch(plan));
    expect(attempts).toEqual([1, 2, 3]);
  });

  test("a lost call does not lengthen the backoff", async () => {
    const { clock, finish, fails, log } = createShop();
    const plan = createPlan().task("a", {
      retry: { times: 1, delay: 100, factor: 2 },
      run: fails(10, "no"),
    });
    const launch = launchers[way](clock);
    await launch(plan);
    await clock.advance(5);
    await finish(await launch(plan));
    expect(log.filter((it) => it.includes("+"))).toEqual(["a+0", "a+5", "a+115"]);
  });
});
