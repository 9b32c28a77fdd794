// What every store must do. It uses no test runner, so that a page can run it too.

const ODD_KEYS = [
  ...["", ".", "..", "../up", "/root", "a\\b", "C:", "CON", "a\0b", "a\nb", "__proto__"],
  ...["order", "Order", "é", "e\u0301", "\ud800", "\ud801", "-", "x".repeat(9000)],
];

const now = { wait: false };

async function recordsIn(log) {
  const records = [];
  for await (const record of log.read()) records.push(record);
  return records;
}

async function withLog(store, key, use) {
  const log = await store.open(key, now);
  return use(log).finally(() => log.close());
}

/** Each check has what it does with an empty store, and what that must give. */
export const storeContract = {
  "keeps records in order, over several owners": [
    async (store) => {
      const many = Array.from({ length: 120 }, (_, at) => `${at}\té😀`);
      await withLog(store, "k", (log) => log.replace(many.slice(0, 118)));
      for (const record of many.slice(118)) await withLog(store, "k", (log) => log.append(record));
      return `${await withLog(store, "k", recordsIn)}` === `${many}`;
    },
    true,
  ],
  "replaces all or nothing": [
    (store) =>
      withLog(store, "k", async (log) => {
        function* failing() {
          yield "half";
          throw new Error("no");
        }
        await log.append("old");
        const error = await log.replace(failing()).catch(String);
        await log.append("more");
        const before = await recordsIn(log);
        await log.replace(["new"]);
        await log.append("last");
        return [error, before, await recordsIn(log)];
      }),
    ["Error: no", ["old", "more"], ["new", "last"]],
  ],
  "takes any string as a key, lists and removes it": [
    async (store) => {
      for (const [at, key] of ODD_KEYS.entries()) {
        await withLog(store, key, (log) => log.append(`${at}`));
      }
      await withLog(store, "unwritten", recordsIn);
      const isListed = JSON.stringify(await store.keys()) === JSON.stringify([...ODD_KEYS].sort());
      const read = await Promise.all(ODD_KEYS.map((key) => withLog(store, key, recordsIn)));
      for (const key of [...ODD_KEYS, "absent"]) await store.remove(key);
      return [isListed, read.join(), await store.keys()];
    },
    [true, [...ODD_KEYS.keys()].join(), []],
  ],
  "gives a key to one owner at a time": [
    async (store) => {
      const first = await store.open("k", now);
      const controller = new AbortController();
      const aborted = store.open("k", { wait: true, signal: controller.signal }).catch(String);
      const second = store.open("k", { wait: true });
      const seen = [
        `${await store.open("k", now)}`,
        await store.remove("k").catch((it) => it.code),
      ];
      controller.abort("enough");
      seen.push(await aborted, await withLog(store, "other", recordsIn));
      await first.append("first");
      await first.close();
      seen.push(await recordsIn(await second));
      await (await second).close();
      return seen;
    },
    ["undefined", "locked", "enough", [], ["first"]],
  ],
} as const;
