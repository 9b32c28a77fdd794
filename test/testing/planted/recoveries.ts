import assert from "node:assert/strict";
import { createFakeBank, createFakeDb } from "./fakes.js";

/** Six tasks, of which `charge` is given. */
export function checkoutTasks(io, charge) {
  const db = io.wrap(createFakeDb(), "db");
  const write = (needs) => ({ needs, retry: 2, run: ({ name }) => db.set(name, true) });
  return {
    cart: write([]),
    validate: write(["cart"]),
    reserve: write(["cart"]),
    charge: { needs: ["validate", "reserve"], ...charge },
    ship: write(["charge"]),
    receipt: write(["charge"]),
  };
}

const isChargedIfDone =
  (bank) =>
  ({ status }) =>
    assert.equal(bank.charges.length, status === "done" ? 1 : 0);

/** Faults that show only after a failure, a timeout, a cancel or a crash. */
export const recoveries = ({ createPlan }) => {
  const doubleCharge = (io, mended) => {
    const bank = io.wrap(createFakeBank(), "bank");
    const run = () => bank.charge(24, mended ? "order-1" : undefined);
    return {
      plan: createPlan({ tasks: checkoutTasks(io, { retry: 2, run }) }),
      check: () => assert.equal(bank.charges.length, 1),
    };
  };

  /** A checkout that may crash, and that calls `pay` unless its record says that it has paid. */
  const chargedOnce = (pay) => ({
    options: { crashes: true },
    setup(io, mended) {
      const db = io.wrap(createFakeDb(), "db");
      const bank = io.wrap(createFakeBank(), "bank");
      const run = async () => (await db.get("paid")) || pay(db, bank, mended);
      return {
        plan: createPlan({ tasks: checkoutTasks(io, { retry: 2, run }) }),
        check: () => assert.equal(bank.charges.length, 1),
      };
    },
  });

  return {
    "a retry that is not idempotent": { options: { failures: true }, setup: doubleCharge },

    "a crash between an effect and its record": chargedOnce(async (db, bank, mended) => {
      await bank.charge(24, mended ? "order-1" : undefined);
      await db.set("paid", true);
    }),

    "a record that is written before its effect": chargedOnce(async (db, bank, mended) => {
      if (!mended) await db.set("paid", true);
      await bank.charge(24, "order-1");
      await db.set("paid", true);
    }),

    "a write that lands after its timeout": {
      options: { failures: true },
      setup(io, mended) {
        const db = io.wrap(createFakeDb(), "db");
        const markPending = () => (mended ? db.setIfAbsent : db.set)("order", "pending");
        const plan = createPlan({ grace: 100 })
          .task("open", { timeout: 1000, retry: 2, run: markPending })
          .task("pay", { needs: "open", retry: 2, run: () => db.set("order", "paid") });
        return { plan, check: () => assert.equal(db.rows.get("order"), "paid") };
      },
    },

    "a missing undo": {
      options: { failures: true, maxFaults: 1 },
      setup(io, mended) {
        const bank = io.wrap(createFakeBank(), "bank");
        const undo = mended ? () => bank.refund("order-1") : undefined;
        const tasks = checkoutTasks(io, { retry: 2, run: () => bank.charge(24, "order-1"), undo });
        tasks.ship.retry = 0;
        return { plan: createPlan({ tasks }), check: isChargedIfDone(bank) };
      },
    },

    // After a crash nobody knows what the lost call returned.
    "an undo that needs the result of a lost call": {
      options: { cancellation: true, crashes: true },
      setup(io, mended) {
        const bank = io.wrap(createFakeBank(), "bank");
        const plan = createPlan().task("charge", {
          run: () => bank.charge(24, "order-1"),
          undo: ({ result }) => bank.refund(mended ? "order-1" : result?.key),
        });
        return { plan, check: isChargedIfDone(bank) };
      },
    },

    "an undo that is not idempotent": {
      options: { crashes: true },
      setup(io, mended) {
        const db = io.wrap(createFakeDb({ stock: 1 }), "db");
        const plan = createPlan()
          .task("reserve", {
            run: () => db.set("stock", 0),
            undo: () => (mended ? db.set("stock", 1) : db.increment("stock", 1)),
          })
          .task("pay", { needs: "reserve", run: () => Promise.reject(new Error("declined")) });
        return { plan, check: () => assert.equal(db.rows.get("stock"), 1) };
      },
    },

    "a lock that a cancel leaves held": {
      options: { cancellation: true },
      setup(io, mended) {
        const db = io.wrap(createFakeDb(), "db");
        const plan = createPlan()
          .task("lock", () => db.set("locked", true))
          .task("migrate", { needs: "lock", run: () => db.set("version", 2) })
          .task("unlock", {
            after: ["lock", "migrate"],
            // A task that is cancelled in mid-call may have had its effect, though it is not done.
            needs: mended ? [] : "lock",
            cleanup: true,
            run: () => db.set("locked", false),
          });
        return { plan, check: () => assert.ok(!db.rows.get("locked"), "still locked") };
      },
    },
  };
};
