import { describe, expect, test } from "vitest";
import { findProgram } from "../../support/programs.js";
import { storeContract } from "../store-contract.js";
import { until, useFiles, usePages, usePostgres } from "./hosts.js";

const HOSTS = [
  { name: "fileStore", use: useFiles, needs: [], keepsKeyWhileFrozen: true },
  { name: "indexedDbStore", use: usePages, needs: ["fullChromium"] },
  { name: "postgresStore", use: usePostgres, needs: ["postgres"] },
  {
    name: "postgresStore behind PgBouncer",
    use: () => usePostgres({ pooler: true }),
    needs: ["postgres", "pgbouncer"],
  },
];

const SHORT = { lease: 400 };

for (const { name, use, needs, keepsKeyWhileFrozen = false } of HOSTS) {
  describe.runIf(needs.every(findProgram))(name, () => {
    const createStore = use();

    async function twoOwners(options = {}) {
      const start = await createStore(options);
      return Promise.all([start(), start()]);
    }

    test("keeps the contract of a store, with any string as a key", async () => {
      const owner = await (await createStore())();
      for (const [check, [, expected]] of Object.entries(storeContract)) {
        expect(await owner.call("contract", check), check).toEqual(expected);
        await owner.call("clear");
      }
    });

    test("lets another owner finish the run of one that was killed", async () => {
      const [first, second] = await twoOwners(SHORT);
      const key = "'; drop table runs; --\0\udc00";
      await first.call("openOrder", key);
      await first.kill();
      await second.call("openOrder", key);
      expect(await second.call("finishOrder")).toEqual({
        status: "done",
        calls: ["charge", "ship"],
        isWhole: true,
      });
    });

    test("never has a frozen owner that wakes write beside another", async () => {
      const [first, second] = await twoOwners(SHORT);
      await first.call("open", "k");
      await first.call("append", "first");
      await second.call("beginWait", "k");
      await first.freeze();
      if (keepsKeyWhileFrozen) {
        expect(await second.call("read", "k")).toEqual(["first"]);
        expect(await second.call("open", "k")).toBe(false);
        await first.wake();
        await first.call("append", "awake");
        await first.call("close");
      }
      await until(() => second.call("waiting")).toBe("owner");
      await second.call("append", "second");
      if (!keepsKeyWhileFrozen) {
        await first.wake();
        await until(() => first.call("lost")).toBe("locked");
        expect(await first.call("writesRejectWithLoss")).toBe(true);
        await first.call("close");
      }
      await second.call("append", "last");
      const before = keepsKeyWhileFrozen ? ["first", "awake"] : ["first"];
      expect(await first.call("read", "k")).toEqual([...before, "second", "last"]);
      expect(await second.call("lost")).toBe("no");
    });

    test("keeps the key and finishes the run when a connection drops", async () => {
      const [first, second] = await twoOwners();
      await first.call("openOrder", "k");
      await first.call("dropConnection");
      expect(await second.call("open", "k")).toBe(false);
      const done = { status: "done", isWhole: true };
      expect(await first.call("finishOrder")).toEqual({
        ...done,
        calls: ["reserve", "charge", "ship"],
      });
      await second.call("openOrder", "k");
      expect(await second.call("finishOrder")).toEqual({ ...done, calls: [] });
    });

    test("reads one moment of a key without its lock, while it is written and compacted", async () => {
      const [writer, reader] = await twoOwners();
      expect(await reader.call("read", "k")).toEqual([]);
      await writer.call("open", "k");
      const writing = writer.call("count", 100);
      for (let numbers = []; numbers.at(-1) !== 99; ) {
        const [before = -1] = numbers.slice(-1);
        numbers = await reader.call("readCount", "k");
        expect(numbers).toEqual(numbers.map((_, at) => Math.max(numbers[0], 0) + at));
        expect(numbers.at(-1) ?? -1).toBeGreaterThanOrEqual(before);
        expect(numbers.length).toBeGreaterThanOrEqual(Math.min(60, (numbers.at(-1) ?? -1) + 1));
      }
      await writing;
      await writer.call("close");
      expect(await writer.call("lost")).toBe("no");
      await expect(writer.call("append", "late")).rejects.toThrow("has been closed");
    });
  });
}
