import { createPlan } from "planchart";
import { explorePlan, fuzzPlan } from "planchart/testing";
import { describe, expect, test } from "vitest";
import { fail, nest } from "./shop.js";

describe("explorePlan", () => {
  const isLeft = ({ status, tasks }) => status === "failed" && !tasks.charge.undo;

  test.each([
    [undefined, "charge failed"],
    [true, undefined],
    [() => false, undefined],
  ])(
    "with undoOnError as %s, finds a failed charge that is not undone: %s",
    (undoOnError, found) => {
      const plan = createPlan().task("charge", { run: () => 1, undo() {}, undoOnError });
      expect(explorePlan(plan).check((report) => !isLeft(report))?.description).toBe(found);
    },
  );

  test("replays every path of a plan with undoOnError", async () => {
    const plan = createPlan().task("charge", {
      run: () => 1,
      undo() {},
      undoOnError: true,
      retry: 1,
    });
    const statuses = new Set();
    for (const path of explorePlan(plan).paths) statuses.add((await path.replay()).status);
    expect([...statuses].sort()).toEqual(["cancelled", "done", "failed"]);
  });

  test.each([1, 2])("replays the undos of a plan at depth %i that is done", async (depth) => {
    const held = new Set();
    const step = { run: ({ name }) => held.add(name).size, undo: ({ name }) => held.delete(name) };
    const inner = createPlan()
      .task("a", step)
      .task("b", { needs: "a", ...step });
    const plan = nest(inner, depth).task("pay", { needs: "order", run: () => 1 });
    const left = new Set();
    for (const path of explorePlan(plan).paths) {
      held.clear();
      const { tasks } = await path.replay();
      if (tasks.order.state === "done") left.add(`${tasks.order.undo} ${held.size}`);
    }
    expect([...left].sort()).toEqual(["done 0", "failed 2", "undefined 2"]);
  });
});

describe("fuzzPlan", () => {
  const charging = (undoOnError) => (io) => {
    let isCharged = false;
    const charge = io.wrap(async () => (isCharged = true));
    const undo = () => (isCharged = false);
    const plan = createPlan().task("charge", { run: () => charge(), undo, undoOnError });
    return { plan, check: ({ status }) => isCharged === (status === "done") };
  };

  test("finds the charge that a lost reply leaves, unless the task has undoOnError", async () => {
    await expect(fuzzPlan(charging(undefined), { failures: true })).rejects.toThrow(
      "`check` returned false",
    );
    expect(await fuzzPlan(charging(true), { failures: true, runs: 40 })).toEqual({ runs: 40 });
  });

  test.each([1, 2])(
    "finds no work left by a plan at depth %i, through crashes and cancels",
    async (depth) => {
      function setup(io) {
        const held = new Set();
        const hold = io.wrap(async (name) => held.add(name).size);
        const step = { run: ({ name }) => hold(name), undo: ({ name }) => held.delete(name) };
        const inner = createPlan({ load: () => step })
          .task("a", step)
          .task("each", { needs: "a", run: ({ add }) => add("seat", step).result() });
        const plan = nest(inner, depth).task("pay", { needs: "order", run: fail });
        return {
          plan,
          check: ({ undoErrors }) => expect([[...held], undoErrors ?? {}]).toEqual([[], {}]),
        };
      }
      const options = { crashes: true, cancellation: true, runs: 60 };
      expect(await fuzzPlan(setup, options)).toEqual({ runs: 60 });
    },
  );

  test("finds no piece left by an update, through crashes", async () => {
    function setup(io) {
      const rooms = new Set();
      const book = io.wrap(async (room) => rooms.add(room) && room);
      const plan = createPlan({ live: true })
        .task("book", {
          run: ({ input }) => book(input.room),
          undo: ({ input }) => rooms.delete(input.room),
        })
        .task("pay", { needs: "book", run: fail });
      const drive = (run) => run.status === "running" && run.update({ room: 2 });
      return { plan, input: { room: 1 }, drive, check: () => rooms.size === 0 };
    }
    expect(await fuzzPlan(setup, { crashes: true, runs: 60 })).toEqual({ runs: 60 });
  });
});
