import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { createShop, launchers, nest } from "./shop.js";

/** Launches a plan so many times, 5 ms apart, and gives the last run. */
async function relaunch(
  { clock },
  plan,
  times,
  way = "a store, after a crash",
  options = { maxRestarts: 2 },
) {
  const launch = launchers[way](clock);
  let run;
  for (const _ of Array(times)) {
    run = await launch(plan, options);
    await clock.advance(5);
  }
  return run;
}

describe("maxRestarts", () => {
  test.each([0, 1, 2])(
    "fails a task at depth %i with `limit`, with no retry, and undoes it",
    async (depth) => {
      const shop = createShop();
      const run = await relaunch(shop, nest(shop.chain(["a"], { retry: 5 }), depth), 3);
      const { status, errors } = await shop.finish(run);
      expect([status, shop.work]).toEqual(["failed", ["a", "a", "undo a"]]);
      expect(Object.values(errors)[0].message).toContain("2 crashes in a row");
      if (depth === 0) expect(errors.a.code).toBe("limit");
    },
  );

  test("is off by default", async () => {
    const shop = createShop();
    const run = await relaunch(shop, shop.chain(["a"]), 6, undefined, {});
    expect((await shop.finish(run)).tasks.a).toMatchObject({ state: "done", attempts: 6 });
  });

  test("does not count a release", async () => {
    const shop = createShop();
    const run = await relaunch(shop, shop.chain(["a"]), 6, "a store, after a release");
    expect((await shop.finish(run)).status).toBe("done");
  });

  test("does not count a call that was waiting for a read", async () => {
    const shop = createShop();
    const topics = { approval: { external: true } };
    const plan = createPlan({ topics }).task("a", {
      in: "approval",
      run: ({ get }) => get("approval"),
    });
    const run = await relaunch(shop, plan, 6);
    run.publish("approval", true);
    run.closeTopic("approval");
    expect((await shop.finish(run)).results).toEqual({ a: true });
  });

  test("counts again from a checkpoint", async () => {
    const shop = createShop();
    async function copy({ resumeFrom = 0, checkpoint, signal }) {
      for (let done = resumeFrom; done < 8; checkpoint(++done)) await shop.clock.sleep(4, signal);
    }
    const run = await relaunch(shop, createPlan().task("a", copy), 6);
    expect((await shop.finish(run)).status).toBe("done");
  });

  test("counts again from a finished event", async () => {
    const shop = createShop();
    const plan = createPlan({ topics: { rows: { buffer: 100, external: true } } }).task("a", {
      in: "rows",
      async run({ stream, signal }) {
        for await (const _ of stream("rows")) await shop.clock.sleep(4, signal);
      },
    });
    const launch = launchers["a store, after a crash"](shop.clock);
    let run = await launch(plan, { maxRestarts: 2 });
    for (const row of Array(8).keys()) run.publish("rows", row);
    run.closeTopic("rows");
    for (const _ of Array(6)) {
      await shop.clock.advance(5);
      run = await launch(plan, { maxRestarts: 2 });
    }
    expect((await shop.finish(run)).status).toBe("done");
  });

  test("fails an undo that the crashes cut short, and goes on with the others", async () => {
    const shop = createShop();
    const plan = createPlan()
      .task("a", shop.step({ ms: 0 }))
      .task("b", shop.step({ needs: "a", ms: 0 }))
      .task("c", { needs: "b", run: shop.fails(0, "no") });
    const { undoErrors } = await shop.finish(await relaunch(shop, plan, 3));
    expect(undoErrors).toEqual({ b: expect.objectContaining({ code: "limit" }) });
    expect(shop.work).toEqual(["a", "b", "undo b", "undo b", "undo a"]);
  });

  test.each([0, -1, 1.5, "3"])("refuses %o", async (maxRestarts) => {
    const opening = relaunch(createShop(), createPlan(), 1, undefined, { maxRestarts });
    await expect(opening).rejects.toThrow("maxRestarts");
  });
});
