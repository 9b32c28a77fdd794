import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { thrownBy } from "../support/harness.js";
import { catchWarnings, createShop, launchers, nest } from "./shop.js";

const FALLS_BACK = expect.stringMatching(/nested plan of task "order" cannot go on/);
const NOT_STORED = expect.stringMatching(/cannot be stored: a function at/);

describe.each([1, 2])("the state of a plan that is nested %i deep", (depth) => {
  describe.each(["a save as text", "a store, after a crash"])("through %s", (way) => {
    async function relaunch({ clock }, before, after = before) {
      const launch = launchers[way](clock);
      await launch(nest(before, depth));
      await clock.advance(15);
      const run = await launch(nest(after, depth));
      await clock.advance(5);
      return run;
    }

    const withSocket = ({ step, work }) =>
      createPlan()
        .task("a", step({ run: () => work.push("a") && { close() {} } }))
        .task("b", step({ after: "a", ms: 20 }));

    test("that cannot be stored has it run whole, with a warning", async () => {
      const [shop, warnings] = [createShop(), catchWarnings()];
      await relaunch(shop, withSocket(shop));
      expect(shop.work).toEqual(["a", "b", "a", "b"]);
      expect(warnings.slice(0, 2)).toEqual([NOT_STORED, FALLS_BACK]);
    });

    test("that cannot be stored still has its work undone", async () => {
      const [shop, warnings] = [createShop(), catchWarnings()];
      const run = await relaunch(shop, withSocket(shop));
      run.cancel();
      await shop.finish(run);
      expect(shop.work).toEqual(["a", "b", "a", "b", "undo b", "undo a"]);
      expect(warnings).toContainEqual(FALLS_BACK);
    });

    test("takes a plan that has gained a task", async () => {
      const shop = createShop();
      await shop.finish(await relaunch(shop, shop.chain(["a", "b"]), shop.chain(["a", "b", "c"])));
      expect(shop.work).toEqual(["a", "b", "b", "c"]);
    });

    test("that does not match has it run whole, with a warning", async () => {
      const [shop, warnings] = [createShop(), catchWarnings()];
      const run = await relaunch(shop, shop.chain(["old", "b"]), shop.chain(["new", "b"]));
      expect((await shop.finish(run)).status).toBe("done");
      expect([shop.work, warnings]).toEqual([["old", "b", "new", "b"], [FALLS_BACK]]);
    });

    test("that does not match has its work undone, or named", async () => {
      const [shop, warnings] = [createShop(), catchWarnings()];
      const run = await relaunch(shop, shop.chain(["old", "b"]), shop.chain(["new", "b"]));
      run.cancel();
      expect((await shop.finish(run)).undoErrors.order.message).toContain('"old" cannot be undone');
      expect([shop.work, warnings]).toEqual([
        ["old", "b", "new", "undo b", "undo new"],
        [FALLS_BACK],
      ]);
    });
  });

  test("is covered by the checksum of its save", async () => {
    const shop = createShop();
    const plan = nest(shop.chain(["a", "b"]), depth);
    const first = shop.start(plan);
    await shop.clock.advance(15);
    const resume = JSON.parse(JSON.stringify(first.save()).replaceAll("a result", "other"));
    first.actor.stop();
    expect(thrownBy(() => shop.start(plan, { resume })).code).toBe("invalid-save");
  });
});
