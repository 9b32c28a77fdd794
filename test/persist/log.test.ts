import { describe, expect, test, vi } from "vitest";
import { LogWriter } from "../../src/persist/log/log-writer.js";
import { readLog } from "../../src/persist/log/read-log.js";
import { createMemoryStore } from "./memory-store.js";

const LARGE = "x".repeat(70_000);

async function open(records = [], retry = (write) => write()) {
  const store = createMemoryStore(new Map([["k", [...records]]]));
  const log = await store.open("k", { wait: false });
  const contents = await readLog(log);
  const report = vi.fn();
  const writer = new LogWriter(log, contents, retry, report);
  return { log, writer, report, entries: contents.entries, records: () => store.logs.get("k") };
}

const keysIn = async (records) => [...(await open(records)).entries.keys()].join("");
const refusal = (text) => ({ code: "invalid-save", message: expect.stringContaining(text) });
const changes = (keys, text = "1") => [...keys].map((key) => [key, text]);

async function written(...commits) {
  const { writer, records } = await open();
  for (const commit of commits) await writer.commit(commit);
  return records();
}

test("the last write of an entry counts, in the place of its first", async () => {
  const records = await written(changes("ab\t"), [], [["b", undefined]], changes("ba", "2"));
  expect([...(await open(records)).entries].join(" ")).toBe("a,2 \t,1 b,2");
  expect(records).toHaveLength(3);
});

describe("after a crash", () => {
  test("a record that is cut anywhere is dropped, and the log goes on", async () => {
    const [first, second] = await written(changes("a"), changes("b"));
    for (let end = 0; end < second.length; end++) {
      const { writer, records } = await open([first, second.slice(0, end)]);
      await writer.commit(changes("c"));
      expect(await keysIn(records())).toBe("ac");
    }
  });

  test("a last record with zeros in it is dropped", async () => {
    const [first, second] = await written(changes("a"), changes("b", LARGE));
    expect(await keysIn([first, second.replace("x".repeat(512), "\0".repeat(512))])).toBe("a");
  });

  test("a commit of several records counts whole or not at all", async () => {
    const all = await written(changes("a"), changes("bcdef", LARGE));
    expect([all.length, await keysIn(all)]).toEqual([4, "abcdef"]);
    for (const count of [2, 3]) {
      const { writer, records } = await open(all.slice(0, count));
      await writer.commit(changes("g"));
      expect(await keysIn(records())).toBe("ag");
    }
  });

  test("a record that was written twice counts once", async () => {
    const all = await written(changes("a"), changes("bcd", LARGE));
    expect(await keysIn(all.flatMap((record) => [record, record]))).toBe("abcd");
  });
});

describe("damage", () => {
  test("is any changed character, but for the mark that ends the last record", async () => {
    const all = await written(changes("a"), changes("b"));
    for (const [at, record] of all.entries()) {
      for (let place = 0; place < record.length; place++) {
        if (at === 1 && [10, 9].includes(record.length - place)) continue;
        const edited = all.with(at, `${record.slice(0, place)}~${record.slice(place + 1)}`);
        await expect(open(edited)).rejects.toMatchObject({ code: "invalid-save" });
      }
    }
  });

  test("is a record that is missing, cut short or out of order, before the last", async () => {
    const [a, b, c, d] = await written(changes("a"), changes("bcd", LARGE), changes("e"));
    for (const records of [
      [b, c],
      [a, c, d],
      [a, b, d],
      [a, b, c.slice(0, 50), d],
      [a, b, c, d, a],
    ]) {
      await expect(open(records)).rejects.toMatchObject(refusal("is missing or cut short"));
    }
  });

  test.each([
    ["planchart-log:2:1:0:end", "its format is 2"],
    ["nonsense", "record 1 is damaged"],
    [null, "not a string"],
  ])("is explained: %s", async (record, message) => {
    await expect(open([record])).rejects.toMatchObject(refusal(message));
  });
});

describe("compaction", () => {
  async function rewrite(writer, times) {
    for (let at = 0; at < times; at++) await writer.commit(changes("a", `${at}`.padEnd(10_000)));
  }

  test("keeps the log near the size of its entries, and their order", async () => {
    const { writer, records } = await open(await written(changes("abc")));
    await rewrite(writer, 200);
    expect(records().join("").length).toBeLessThan(100_000);
    const { entries } = await open(records());
    expect([...entries.keys(), entries.get("a").trim()]).toEqual(["a", "b", "c", "199"]);
  });

  test("cannot be torn, so a cut in it is damage", async () => {
    const { writer, records } = await open();
    await rewrite(writer, 20);
    const [base, end] = records();
    await expect(open([base, end.slice(0, -1)])).rejects.toMatchObject(refusal("cut short"));
  });

  test("that fails is reported, tried less and less often, and loses nothing", async () => {
    const { log, writer, records, report } = await open();
    log.replace = () => Promise.reject(new Error("full"));
    await rewrite(writer, 100);
    expect(report.mock.calls.join()).toBe(Array(4).fill("Error: full").join());
    expect((await open(records())).entries.get("a").trim()).toBe("99");
  });
});
