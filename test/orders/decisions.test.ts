import { expect, onTestFailed, test } from "vitest";
import { findProgram } from "../support/programs.js";
import { startCluster, until } from "./cluster.js";

const APPROVE = { type: "answer", approved: true };
const FIRST = { rejected: { type: "answer", approved: false }, cancelled: { type: "cancel" } };

test.skipIf(!findProgram("postgres") || !findProgram("redis"))(
  "the first decision stands, and a replica answers and stops while Redis is down",
  async () => {
    const { start, stop, post, request, hold, statuses, redis, shop, output } = await startCluster(
      () => {},
    );
    onTestFailed(() => console.log(output()));
    const order = (id) => ({ id, item: "tea", card: "good" });
    await start(0, "first", 3_600_000);

    // Each run is held by its charge, so the commands cannot be applied as they come.
    let held = hold("charge");
    const ids = [...Object.keys(FIRST), "approved"];
    for (const id of ids) await post("/orders", order(id));
    await until(held.count).toBe(ids.length);
    for (const [id, decision] of Object.entries(FIRST)) {
      await post(`/orders/${id}/commands`, decision);
      expect(await request(`/orders/${id}/commands`, APPROVE)).toBe(409);
    }
    await post("/orders/approved/commands", APPROVE);
    expect(await request("/orders/approved/commands", FIRST.cancelled)).toBe(409);
    held.end();
    await until(() => statuses(ids)).toEqual(["refunded", "refunded", "shipped"]);
    for (const id of Object.keys(FIRST))
      expect(shop.books.get(id)).toEqual(["reserve", "charge", "refund", "release"]);

    held = hold("charge");
    await post("/orders", order("late"));
    await until(held.count).toBe(1);
    await redis.kill();
    await until(output).toContain("The queue:");
    held.end();
    await until(() => statuses(["late"])).toEqual(["waiting"]);
    expect(await request("/orders", order("later"))).toBe(503);
    expect(await stop(0, "SIGTERM")).toEqual([0, null]);
  },
);
