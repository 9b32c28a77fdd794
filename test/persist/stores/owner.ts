// What the tests ask of an owner of keys, which is another process or a page.
import { createPlan } from "planchart";
import { openRun } from "planchart/persist";
import { storeContract } from "../store-contract.js";

const now = { wait: false };

export function createOwner(store, dropConnection) {
  let log;
  let run;
  let waiting = "no";
  const calls = [];
  let finishCharge;
  const charged = new Promise((resolve) => (finishCharge = resolve));

  // Neither PostgreSQL's text nor UTF-8 can hold this result.
  const step = (name) => calls.push(name) && `${name}\0\ud800`;
  const plan = createPlan()
    .task("reserve", () => step("reserve"))
    .task("charge", { needs: "reserve", run: () => step("charge") && charged })
    .task("ship", { needs: "charge", run: () => step("ship") });

  return {
    contract: (name) => storeContract[name][0](store),
    dropConnection,
    read: (key) => store.read(key),
    async clear() {
      for (const key of await store.keys()) await store.remove(key);
    },
    async open(key, options = now) {
      log = await store.open(key, options);
      return log !== undefined;
    },
    beginWait(key) {
      waiting = "waiting";
      void this.open(key, { wait: true }).then(() => (waiting = "owner"));
    },
    waiting: () => waiting,
    append: (record) => log.append(record),
    replace: (records) => log.replace(records),
    close: () => log.close(),
    lost: () => (log.lost.aborted ? log.lost.reason.code : "no"),
    async writesRejectWithLoss() {
      const reasons = [await log.append("late").catch((it) => it)];
      reasons.push(await log.replace([]).catch((it) => it));
      return reasons.every((reason) => reason && reason === log.lost.reason);
    },

    /** Writes the numbers from 0, and now and then puts the latest 60 in the place of all. */
    async count(until) {
      const recordOf = (number) => `${number}`.padEnd(5000, ` ${number}`);
      for (let number = 0; number < until; number++) {
        await log.append(recordOf(number));
        if (number < 60 || number % 10 > 0) continue;
        await log.replace(Array.from({ length: 60 }, (_, at) => recordOf(number - 59 + at)));
      }
    },
    /** The numbers that `count` has stored, with -1 for a record that is not whole. */
    async readCount(key) {
      return (await store.read(key)).map((record) => {
        const number = Number.parseInt(record, 10);
        return record === `${number}`.padEnd(5000, ` ${number}`) ? number : -1;
      });
    },

    /** Runs an order as far as its charge, which waits for `finishOrder`. */
    async openOrder(key) {
      run = await openRun(plan, { store, key, onError: () => {} });
      await run.task("reserve").result();
      await run.stored();
    },
    async finishOrder() {
      finishCharge();
      const { status, results } = await run.done;
      return { status, calls, isWhole: results.reserve === "reserve\0\ud800" };
    },
  };
}
