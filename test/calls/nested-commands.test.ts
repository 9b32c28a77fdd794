import { createPlan, createPool } from "planchart";
import { describe, expect, test } from "vitest";
import { createShop, fail, launchers, nest } from "./shop.js";

describe.each([1, 2])("a plan that is nested %i deep", (depth) => {
  const outerInput = (input) => Array.from({ length: depth }).reduce((it) => it.input, input);

  /** `charge` reads the price, and `ship` the address once `pack` has taken 10 ms. */
  function orderOf({ step, work }) {
    const reads =
      (field) =>
      ({ name, input }) =>
        work.push(`${name} ${outerInput(input)[field]}`);
    const inner = createPlan()
      .task("charge", step({ run: reads("price") }))
      .task("pack", step({ needs: "charge" }))
      .task("ship", { needs: "pack", run: reads("address") });
    return nest(inner, depth);
  }

  const input = { price: 1, address: "here" };
  const updates = [
    [{ price: 2 }, ["charge 2", "pack", "ship here"]],
    [{ address: "there" }, ["ship there"]],
  ];

  describe.each(["a save as JSON", "a store, after a crash"])(
    "after a restart through %s",
    (way) => {
      test.each(updates)(
        "takes the update %o by the fields that it had read",
        async (changes, follows) => {
          const shop = createShop();
          const launch = launchers[way](shop.clock);
          await launch(orderOf(shop), { live: true, input });
          await shop.clock.advance(5);
          const run = await launch(orderOf(shop), { live: true });
          await shop.clock.advance(5);
          run.update({ ...input, ...changes });
          run.close();
          await shop.finish(run);
          expect(shop.work).toEqual(["charge 1", "pack", "pack", ...follows]);
        },
      );
    },
  );

  test.each(updates)("takes the update %o while it is paused", async (changes, follows) => {
    const shop = createShop();
    const run = shop.start(orderOf(shop), { live: true, input });
    await shop.clock.advance(5);
    run.task("order").pause();
    await shop.clock.advance(5);
    run.update({ ...input, ...changes });
    run.task("order").resume();
    run.close();
    await shop.finish(run);
    expect(shop.work).toEqual(["charge 1", "pack", ...(changes.price ? [] : ["pack"]), ...follows]);
  });

  test("undoes a paused call and its repeat once, across an update that it does not read", async () => {
    const shop = createShop();
    const run = shop.start(orderOf(shop), { live: true, input });
    await shop.clock.advance(5);
    run.task("order").pause();
    await shop.clock.advance(5);
    run.update({ ...input, address: "there" });
    run.task("order").resume();
    await shop.clock.advance(5);
    run.cancel();
    await shop.finish(run);
    expect(shop.work).toEqual(["charge 1", "pack", "pack", "undo pack", "undo charge"]);
  });

  test.each(["pause", "rerun"])("finishes its undos through a %s of its task", async (command) => {
    const { start, clock, finish, chain, work } = createShop();
    const run = start(nest(chain(["a", "b"]).task("ship", { needs: "b", run: fail }), depth));
    await clock.advance(25);
    run.task("order")[command]();
    await clock.advance(100);
    if (command === "pause") run.task("order").resume();
    expect((await finish(run)).status).toBe("failed");
    const once = ["a", "b", "undo b", "undo a"];
    expect(work).toEqual(command === "pause" ? once : [...once, ...once]);
  });

  test.each(["resolve", "reject"])("is undone if its task is settled by %s", async (command) => {
    const { start, clock, finish, chain, work } = createShop();
    const run = start(nest(chain(["a", "b"]), depth));
    await clock.advance(15);
    run.task("order")[command]("given");
    await finish(run);
    expect(work).toEqual(["a", "b", "undo b", "undo a"]);
  });

  test("names a body that is still at work when its undoing ends", async () => {
    const { start, clock, finish, step, ignoresAbort } = createShop();
    const run = start(nest(createPlan().task("a", step({ run: ignoresAbort(60_000) })), depth));
    await clock.advance(5);
    run.cancel();
    expect((await finish(run)).undoErrors.order.message).toContain("still at work");
  });

  test("fails an undo with `deadlock` that waits for a pool which its task's undo holds", async () => {
    const { start, clock, finish, chain } = createShop();
    const db = createPool({ limit: 2 });
    const inner = nest(chain(["a"], { uses: { db: 1 } }, { resources: { db } }), depth - 1);
    const plan = createPlan({ live: true, resources: { db } });
    const run = start(plan.task("order", { uses: { db: 1 }, run: inner }));
    await clock.runAll();
    db.setLimit(1);
    run.cancel();
    const { cause } = (await finish(run)).undoErrors.order;
    expect([depth === 1 ? cause.code : cause.cause.code, db.used]).toEqual(["deadlock", 0]);
  });
});
