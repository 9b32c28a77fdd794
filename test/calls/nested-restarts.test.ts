import { createPlan, runOf } from "planchart";
import { describe, expect, test } from "vitest";
import { createActor, createMachine } from "xstate";
import { carriers, createShop, fail, launchers, nest } from "./shop.js";

describe.each([1, 2])("a plan that is nested %i deep", (depth) => {
  describe.each(Object.keys(launchers))("through %s", (way) => {
    /** Launches a plan, and launches it again after each of the times. */
    async function restart({ clock }, plan, ...times) {
      const launch = launchers[way](clock);
      let run = await launch(plan);
      for (const ms of times) {
        await clock.advance(ms);
        run = await launch(plan);
      }
      return run;
    }

    test("goes on where it stood", async () => {
      const shop = createShop();
      const run = await restart(shop, nest(shop.chain(["a", "b", "c"]), depth), 15, 15);
      const { results } = await shop.finish(run);
      expect(shop.work).toEqual(["a", "b", "b", "c", "c"]);
      expect(results.order.order ?? results.order).toEqual({
        a: "a result",
        b: "b result",
        c: "c result",
      });
    });

    test("keeps its tasks' checkpoints and calls", async () => {
      const shop = createShop();
      function copy({ resumeFrom, checkpoint, signal }) {
        checkpoint("half");
        return resumeFrom ?? shop.clock.sleep(10, signal);
      }
      const run = await restart(shop, nest(createPlan().task("copy", copy), depth), 5);
      await shop.finish(run);
      const inner = Array.from({ length: depth }).reduce(
        (it) => runOf(it.task("order").nested),
        run,
      );
      expect(inner.report().results).toEqual({ copy: "half" });
      expect(inner.task("copy").calls.map(({ outcome }) => outcome)).toEqual(["lost", "done"]);
    });

    test.each([0, 5])("is undone backwards, %i ms after a restart", async (ms) => {
      const shop = createShop();
      const run = await restart(shop, nest(shop.chain(["a", "b", "c", "d"]), depth), 25);
      if (ms) await shop.clock.advance(ms);
      run.cancel();
      await shop.finish(run);
      expect(shop.work.filter((it) => it.startsWith("undo"))).toEqual([
        "undo c",
        "undo b",
        "undo a",
      ]);
    });

    test("counts a lost call and its repeat as one piece, whatever values they are given", async () => {
      const { clock, chain, finish, work } = createShop();
      const plan = createPlan()
        .task("nothing", () => {})
        .task("order", { needs: "nothing", run: nest(chain(["a"]), depth - 1) });
      const launch = launchers[way](clock);
      await launch(plan, { input: { day: new Date(0), seats: new Set([1]), note: undefined } });
      await clock.advance(5);
      const run = await launch(plan);
      await clock.advance(5);
      run.cancel();
      await finish(run);
      expect(work).toEqual(["a", "a", "undo a"]);
    });

    test.each(["inside", "outside"])(
      "finishes the undos that a failure %s began",
      async (where) => {
        const shop = createShop();
        const steps = shop.chain(["a", "b", "c"]);
        const plan =
          where === "inside"
            ? nest(steps.task("ship", { needs: "c", run: fail }), depth)
            : nest(steps, depth).task("ship", { needs: "order", run: fail });
        const { status, undoErrors } = await shop.finish(await restart(shop, plan, 45));
        expect([status, undoErrors]).toEqual(["failed", {}]);
        expect(shop.work).toEqual(["a", "b", "c", "undo c", "undo b", "undo b", "undo a"]);
      },
    );

    test("finishes the undos that a timeout began, and is then retried", async () => {
      const shop = createShop();
      const order = nest(shop.chain(["a", "b"]), depth - 1);
      const plan = createPlan().task("order", { timeout: 15, retry: 1, run: order });
      await shop.finish(await restart(shop, plan, 30));
      expect(shop.work).toEqual([
        "a",
        "b",
        "undo b",
        "undo a",
        "undo a",
        "a",
        "b",
        "undo b",
        "undo a",
      ]);
    });

    test("stays paused, and goes on where it stood", async () => {
      const { clock, chain, finish, work } = createShop();
      const plan = nest(chain(["a", "b"]), depth);
      const launch = launchers[way](clock);
      const first = await launch(plan);
      await clock.advance(15);
      first.task("order").pause();
      await clock.advance(5);
      const run = await launch(plan);
      await clock.advance(100);
      expect(work).toEqual(["a", "b"]);
      run.task("order").resume();
      await finish(run);
      expect(work).toEqual(["a", "b", "b"]);
    });

    test.each([true, false])(
      "has its added tasks undone, or named (it has `load`: %s)",
      async (loads) => {
        const shop = createShop();
        const book = createPlan({ load: loads ? () => shop.step() : undefined }).task(
          "each",
          ({ add }) => add("seat", shop.step()).result(),
        );
        const run = await restart(
          shop,
          nest(book, depth).task("pay", { needs: "order", run: shop.takes(100) }),
          15,
        );
        run.cancel();
        const { undoErrors } = await shop.finish(run);
        expect(shop.work).toEqual(loads ? ["seat", "undo seat"] : ["seat"]);
        expect(undoErrors.order?.message).toEqual(
          loads ? undefined : expect.stringContaining('"seat"'),
        );
      },
    );

    test("goes on where it stood as the body of an added task", async () => {
      const shop = createShop();
      const inner = nest(shop.chain(["a", "b"]), depth - 1);
      const plan = createPlan().task("each", ({ add }) => add("order", inner).result());
      expect((await shop.finish(await restart(shop, plan, 15))).status).toBe("done");
      expect(shop.work).toEqual(["a", "b", "b"]);
    });
  });

  describe.each(Object.keys(carriers))("with a save by %s", (way) => {
    async function restoreAt15() {
      const shop = createShop();
      const plan = nest(shop.chain(["a", "b"]), depth);
      const first = shop.start(plan);
      await shop.clock.advance(15);
      const restore = carriers[way](first.save());
      first.actor.stop();
      return { ...shop, run: shop.start(plan, { restore }) };
    }

    test("runs whole under `restore`", async () => {
      const { run, finish, work } = await restoreAt15();
      expect([(await finish(run)).status, work]).toEqual(["done", ["a", "b", "a", "b"]]);
    });

    test("has its earlier work undone if the restored run is cancelled", async () => {
      const { run, clock, finish, work } = await restoreAt15();
      await clock.advance(5);
      run.cancel();
      await finish(run);
      expect(work).toEqual(["a", "b", "a", "undo b", "undo a"]);
    });

    test("finishes its undos in the snapshot of a parent machine", async () => {
      const { clock, chain, finish, work } = createShop();
      const plan = nest(chain(["a", "b"]).task("ship", { needs: "b", run: fail }), depth);
      const app = createMachine({ invoke: { id: "plan", src: "plan" } }).provide({
        actors: { plan: plan.machine },
      });
      const before = createActor(app, { clock }).start();
      await clock.advance(35);
      const snapshot = carriers[way](before.getPersistedSnapshot());
      before.stop();
      const after = createActor(app, { clock, snapshot }).start();
      expect((await finish(runOf(after.getSnapshot().children.plan))).status).toBe("failed");
      expect(work).toEqual(["a", "b", "undo b", "undo a", "undo a"]);
    });
  });
});
