import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../support/harness.js";
import { createShop, fail, launchers, nest } from "./shop.js";

const cannotBeUndone = {
  code: "invalid-save",
  message: expect.stringContaining("cannot be undone"),
};

describe.each(Object.keys(launchers))("through %s", (way) => {
  /** Runs a plan for some time, and then gives its run to another. */
  async function deploy({ clock }, before, ms, after, options?) {
    const launch = launchers[way](clock);
    await launch(before);
    await clock.advance(ms);
    return launch(after, options);
  }

  test.each([
    ["due", 15],
    ["not yet due", 12],
  ])("an undo that a deploy removes while it is %s is in undoErrors", async (_, ms) => {
    const shop = createShop();
    const version = (fields) =>
      createPlan()
        .task("charge", shop.step(fields))
        .task("ship", { needs: "charge", run: shop.fails(4, "no") });
    const run = await deploy(shop, version({}), ms, version({ undo: undefined }));
    const { tasks, undoErrors } = await shop.finish(run);
    expect([tasks.charge.undo, undoErrors]).toMatchObject(["failed", { charge: cannotBeUndone }]);
  });

  test("the work of a renamed task is undone under its new name, in its order", async () => {
    const shop = createShop();
    const renamed = { a: "first", b: "second" };
    const run = await deploy(shop, shop.chain(["a", "b"]), 15, shop.chain(["first", "second"]), {
      renamed,
    });
    await shop.clock.advance(5);
    run.cancel();
    await shop.finish(run);
    expect(shop.work).toEqual(["a", "b", "second", "undo second", "undo first"]);
  });

  test("work is undone in the order of the plan that did it", async () => {
    const shop = createShop();
    const run = await deploy(
      shop,
      shop.chain(["a", "b", "c"], {}, { live: true }),
      35,
      shop.chain(["c", "b", "a"], {}, { live: true }),
    );
    run.cancel();
    await shop.finish(run);
    expect(shop.work.slice(3)).toEqual(["undo c", "undo b", "undo a"]);
  });

  test("the work of a dropped task is in undoErrors, also after another restart", async () => {
    const { clock, chain, finish, work } = createShop();
    const launch = launchers[way](clock);
    await launch(chain(["a", "b"]));
    await clock.advance(15);
    await launch(chain(["b"]), { renamed: { a: null } });
    await clock.advance(1);
    const run = await launch(chain(["b"]));
    run.cancel();
    expect((await finish(run)).undoErrors).toMatchObject({ a: cannotBeUndone });
    expect(work.at(-1)).toBe("undo b");
  });

  test("a renamed task keeps its nested run", async () => {
    const shop = createShop();
    const inner = shop.chain(["a", "b"]);
    const after = createPlan().task("purchase", inner);
    const run = await deploy(shop, nest(inner), 15, after, { renamed: { order: "purchase" } });
    expect((await shop.finish(run)).results).toEqual({
      purchase: { a: "a result", b: "b result" },
    });
    expect(shop.work).toEqual(["a", "b", "b"]);
  });

  test.each([15, 25])(
    "the work of a nested plan that is dropped at %i ms is in undoErrors",
    async (ms) => {
      const shop = createShop();
      const rest = createPlan().task("wait", shop.takes(100));
      const before = rest.task("order", shop.chain(["a", "b"]));
      const run = await deploy(shop, before, ms, rest, { renamed: { order: null } });
      run.cancel();
      expect((await shop.finish(run)).undoErrors).toMatchObject({ order: cannotBeUndone });
    },
  );

  test.each([15, 25])(
    "the work of a nested plan that becomes a function at %i ms is in undoErrors",
    async (ms) => {
      const shop = createShop();
      const rest = createPlan().task("wait", shop.takes(100));
      const before = rest.task("order", shop.chain(["a", "b"]));
      const run = await deploy(shop, before, ms, rest.task("order", shop.takes(10)));
      run.cancel();
      expect((await shop.finish(run)).undoErrors).toMatchObject({ order: cannotBeUndone });
    },
  );

  describe.each([0, 1, 2])("retryUndos, at depth %i,", (depth) => {
    async function failInOutage(failsInside) {
      const shop = createShop();
      const bank = { isUp: false };
      const refund = () => shop.work.push("undo charge") && (bank.isUp || fail());
      const steps = createPlan()
        .task("hold", shop.step())
        .task("charge", shop.step({ needs: "hold", undo: refund }));
      const ship = { run: () => shop.work.push("ship") && fail() };
      const plan =
        failsInside || depth === 0
          ? nest(steps.task("ship", { needs: "charge", ...ship }), depth)
          : nest(steps, depth).task("ship", { needs: "order", ...ship });
      const launch = launchers[way](shop.clock);
      const withCleanup = plan.task("unlock", {
        cleanup: true,
        after: depth ? "order" : "ship",
        run: () => shop.work.push("unlock"),
      });
      const again = async (options?) => shop.finish(await launch(withCleanup, options));
      expect(Object.keys((await again()).undoErrors)).toEqual([depth ? "order" : "charge"]);
      expect(shop.work.splice(0)).toEqual([
        "hold",
        "charge",
        "ship",
        "undo charge",
        "undo hold",
        "unlock",
      ]);
      return { ...shop, bank, again };
    }

    test.each([true, false])(
      "calls the failed undos and nothing else (the failure is inside: %s)",
      async (inside) => {
        const { again, bank, work } = await failInOutage(inside);
        expect(Object.keys((await again()).undoErrors)).toHaveLength(1);
        expect(work).toEqual([]);
        expect(Object.keys((await again({ retryUndos: true })).undoErrors)).toHaveLength(1);
        bank.isUp = true;
        const { status, undoErrors } = await again({ retryUndos: true });
        expect([status, undoErrors]).toEqual(["failed", {}]);
        expect((await again({ retryUndos: true })).undoErrors).toEqual({});
        expect(work).toEqual(["undo charge", "undo charge"]);
      },
    );
  });
});

test("retryUndos is refused with `restore`", async () => {
  const plan = createPlan().task("a", () => 1);
  const restore = plan.start().save();
  expect(thrownBy(() => plan.start({ restore, retryUndos: true })).message).toContain("`resume`");
});
