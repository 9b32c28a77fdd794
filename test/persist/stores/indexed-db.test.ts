import { describe, expect, test } from "vitest";
import { findProgram } from "../../support/programs.js";
import { until, usePages } from "./hosts.js";

/** Runs in a page: makes a database as another program would. */
const makeDatabase = (name, version, upgrade) =>
  new Promise((resolve) => {
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => upgrade(request.result);
    request.onsuccess = () => resolve(request.result.close());
  });

describe.runIf(findProgram("fullChromium"))("indexedDbStore", () => {
  const createStore = usePages();

  test("gives the key to the next page of the same tab, and again to the page that comes back", async () => {
    const tab = await (await createStore())();
    await tab.call("open", "k");
    await tab.call("append", "first page");
    await tab.freeze();
    await tab.call("open", "k", { wait: true });
    await tab.call("append", "next page");
    await tab.wake();
    expect(await tab.call("lost")).toBe("locked");
    await tab.call("open", "k", { wait: true });
    await tab.call("append", "back");
    expect(await tab.call("read", "k")).toEqual(["first page", "next page", "back"]);
  });

  test("passes over a waiting page that is in the cache, which waits again when it is back", async () => {
    const start = await createStore();
    const [owner, cached] = [await start(), await start()];
    await owner.call("open", "k");
    await cached.call("beginWait", "k");
    await until(() =>
      owner.evaluate("navigator.locks.query().then((it) => it.pending.length)"),
    ).toBe(1);
    await cached.freeze();
    await owner.call("close");
    await owner.call("open", "k", { wait: true });
    await cached.wake();
    expect(await cached.call("waiting")).toBe("waiting");
    await owner.call("close");
    await until(() => cached.call("waiting")).toBe("owner");
  });

  test("holds up no other tab with a write that was under way as its page went into the cache", async () => {
    const start = await createStore();
    const [first, second] = [await start(), await start()];
    await first.call("open", "k");
    await first.evaluate("void owner.count(Infinity).catch(() => {})");
    await first.freeze();
    await second.call("open", "k", { wait: true });
    await second.call("replace", ["second"]);
    await first.wake();
    expect(await first.call("read", "k")).toEqual(["second"]);
  });

  test("tells an owner whose lock is stolen", async () => {
    const page = await (await createStore())();
    await page.call("open", "k");
    await page.evaluate(
      `navigator.locks.request('planchart:["runs","k"]', { steal: true }, () => {})`,
    );
    await until(() => page.call("lost")).toBe("locked");
    expect(await page.call("writesRejectWithLoss")).toBe(true);
  });

  test("connects again when a connection gives no answer", async () => {
    const page = await (await createStore())();
    const keys = await page.evaluate(`{
      const { open } = indexedDB, { setTimeout } = globalThis;
      indexedDB.open = () => {
        indexedDB.open = open;
        return Object.setPrototypeOf(new EventTarget(), IDBOpenDBRequest.prototype);
      };
      globalThis.setTimeout = (call) => {
        globalThis.setTimeout = setTimeout;
        return setTimeout(call);
      };
      indexedDbStore("silent").keys();
    }`);
    expect(keys).toEqual([]);
  });

  test("names the fix for a database that another program has made, and leaves it alone", async () => {
    const page = await (await createStore())();
    for (const [name, version, upgrade] of [
      ["other store", 1, `it.createObjectStore("photos")`],
      ["later version", 2, `it.createObjectStore("records")`],
      ["key path", 1, `it.createObjectStore("records", { keyPath: "id" })`],
      ["other keys", 1, `it.createObjectStore("records").put("x", 7)`],
    ]) {
      await page.evaluate(`(${makeDatabase})("${name}", ${version}, (it) => ${upgrade})`);
      await expect(page.evaluate(`indexedDbStore("${name}").keys()`)).rejects.toThrow(
        `database "${name}" was not made by this version of \`indexedDbStore\`. Give the store a name`,
      );
    }
  });

  test("refuses a key that lacks a record, and can still remove it", async () => {
    const page = await (await createStore())();
    const upgrade = `(it) => it.createObjectStore("records").put("second", ["k", 1])`;
    await page.evaluate(`(${makeDatabase})("runs", 1, ${upgrade})`);
    await expect(page.call("read", "k")).rejects.toThrow("have been deleted");
    await expect(page.call("openOrder", "k")).rejects.toThrow("have been deleted");
    await page.call("clear");
    expect(await page.call("read", "k")).toEqual([]);
  });
});
