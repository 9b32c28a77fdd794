import { readRun } from "planchart/persist";
import { postgresStore } from "planchart/persist/postgres";
import { expect, onTestFailed, test } from "vitest";
import { createOrderPlan } from "../../stories/orders/plan.js";
import { CONCURRENCY } from "../../stories/orders/worker.js";
import { findProgram } from "../support/programs.js";
import { startCluster, until } from "./cluster.js";

const SHORT = 1500;
const LONG = 3_600_000;

const SHIPPED = { status: "shipped", books: ["reserve", "charge", "ship"] };
const REFUNDED = { status: "refunded", books: ["reserve", "charge", "refund", "release"] };

/** The orders by what befalls them. `why` is the real reason for a refund. */
const KINDS = {
  unanswered: { count: 10, ...REFUNDED, why: /missed its deadline/ },
  declined: { count: 3, status: "refunded", books: ["reserve", "release"], why: /declined/ },
  replyLost: { count: 3, ...REFUNDED, why: /fetch failed/ },
  early: { count: 24, ...SHIPPED },
  rejected: { count: 5, ...REFUNDED, why: /rejected/ },
  cancelled: { count: 4, ...REFUNDED, why: /was cancelled/ },
  tooLarge: { count: 4, ...REFUNDED, why: /No van/ },
  bankDown: {
    count: 3,
    status: "refunded",
    books: ["reserve", "charge", "release", "refund"],
    why: /rejected/,
  },
  deployed: { count: 14, ...SHIPPED },
  fraud: { count: 5, ...REFUNDED, why: /stolen/ },
  rolledBack: { count: 15, ...SHIPPED },
  placedLate: { count: 10, ...SHIPPED },
};

const idsOf = (...kinds) =>
  kinds.flatMap((kind) => Array.from({ length: KINDS[kind].count }, (_, at) => `${kind}-${at}`));

/** Why the stored run was undone. Its plan has every task of either release. */
async function reasonFor(store, key) {
  const plan = createOrderPlan(() => {}, LONG)
    .task("screen", () => {})
    .task("survey", () => {});
  const { errors, tasks } = await (await readRun(plan, { store, key })).done;
  const failures = Object.values(errors);
  return failures.length > 0 ? failures.join() : String(tasks.ship.reason?.cause);
}

test.skipIf(!findProgram("postgres") || !findProgram("redis"))(
  "100 orders end well through kills, a restart of PostgreSQL, a deploy and its rollback",
  { timeout: 900_000 },
  async () => {
    let isBankDown = true;
    const cluster = await startCluster((action, { card: kind }) => {
      if (action === "screen" && kind === "fraud") return { refusal: "The card is stolen." };
      if (action === "charge" && kind === "declined") return { refusal: "It was declined." };
      if (action === "charge" && kind === "replyLost") return "lost reply";
      if (action === "ship" && kind === "tooLarge") return { refusal: "No van is large enough." };
      return action === "refund" && kind === "bankDown" && isBankDown ? "outage" : undefined;
    });
    const { start, stop, post, hold, statuses, postgres, calls } = cluster;
    const each = (kinds, act) => Promise.all(idsOf(...kinds).map(act));
    const place = (...kinds) =>
      each(kinds, (id) => post("/orders", { id, item: "tea", card: id.split("-")[0] }));
    const send = (command, ...kinds) =>
      each(kinds, (id) => post(`/orders/${id}/commands`, command));
    const answer = (approved, ...kinds) => send({ type: "answer", approved }, ...kinds);
    const reach = (status, ...kinds) =>
      until(() => statuses(idsOf(...kinds))).toEqual(idsOf(...kinds).map(() => status));
    const chargesOf = (...kinds) =>
      calls.filter(({ action, id }) => action === "charge" && idsOf(...kinds).includes(id)).length;
    const kill = (slot) => expect(stop(slot, "SIGKILL")).resolves.toEqual([null, "SIGKILL"]);
    const drain = (slot) => expect(stop(slot, "SIGTERM")).resolves.toEqual([0, null]);
    onTestFailed(() => console.log(cluster.output()));

    // Only a wake-up can end these orders. Both replicas die while they refund them.
    await Promise.all([start(0, "first", SHORT), start(1, "first", SHORT)]);
    let held = hold("refund");
    await place("unanswered");
    await until(held.count).toBeGreaterThanOrEqual(KINDS.unanswered.count);
    await Promise.all([kill(0), kill(1)]);
    held.end();
    await Promise.all([start(0, "first", LONG), start(1, "first", LONG)]);

    // Each replica has charges under way as one is killed.
    const waiting = ["early", "rejected", "cancelled", "tooLarge", "bankDown"];
    const parked = ["deployed", "fraud", "rolledBack"];
    held = hold("charge");
    await place(...waiting, ...parked, "declined", "replyLost");
    await until(held.count).toBeGreaterThanOrEqual(2 * CONCURRENCY);
    await kill(0);
    held.end();
    await start(0, "first", LONG);
    await reach("waiting", ...waiting, ...parked);
    const charges = chargesOf(...waiting, ...parked);
    expect(charges).toBeGreaterThan(idsOf(...waiting, ...parked).length);

    // Vans are booked while PostgreSQL is down, and a replica dies before it can store that.
    held = hold("ship");
    await answer(true, "early", "tooLarge");
    await answer(false, "rejected", "bankDown");
    await send({ type: "cancel" }, "cancelled");
    await until(held.count).toBeGreaterThanOrEqual(2 * CONCURRENCY);
    await postgres.kill();
    const logged = cluster.output().length;
    held.end();
    await until(() => cluster.output().slice(logged)).toMatch(/^Order early-\d+: /m);
    await kill(1);
    await Promise.all([start(1, "first", LONG), postgres.revive()]);
    await reach("shipped", "early");
    await reach("refunded", "unanswered", "declined", "replyLost", "rejected", "cancelled");
    await reach("refunded", "tooLarge");

    await reach("refund failed", "bankDown");
    isBankDown = false;
    await send({ type: "retry-refund" }, "bankDown");
    await reach("refunded", "bankDown");

    // The deploy stops one replica after the other, while charges are under way.
    held = hold("charge");
    await place("placedLate");
    await until(held.count).toBeGreaterThanOrEqual(KINDS.placedLate.count);
    await drain(0);
    await start(0, "next", LONG);
    await drain(1);
    held.end();
    await start(1, "next", LONG);
    // A second answer, and a repeated order, change nothing.
    await answer(true, "deployed", "fraud", "deployed");
    await place("rolledBack", "early");
    await reach("shipped", "deployed");
    await reach("refunded", "fraud");
    await reach("waiting", "placedLate");
    await until(() =>
      idsOf("rolledBack").every((id) => cluster.shop.books.get(id).includes("screen")),
    ).toBe(true);

    await Promise.all([drain(0), kill(1)]);
    await Promise.all([start(0, "rollback", LONG), start(1, "rollback", LONG)]);
    await answer(true, "rolledBack", "placedLate");
    await reach("shipped", "rolledBack", "placedLate");
    expect(cluster.output()).toContain('The plan lacks "survey"');

    const store = postgresStore(cluster.pool);
    expect(await store.keys()).toHaveLength(100);
    for (const [kind, { status, books, why }] of Object.entries(KINDS)) {
      await reach(status, kind);
      for (const id of idsOf(kind)) {
        const done = cluster.shop.books.get(id).filter((action) => action !== "screen");
        expect(done, id).toEqual(books);
        if (why) expect(await reasonFor(store, id), id).toMatch(why);
      }
    }
    // The shop would ignore a repeat, but a charge that was stored is never even asked for again.
    expect(chargesOf(...waiting, ...parked)).toBe(charges);
    await Promise.all([drain(0), drain(1)]);
  },
);
