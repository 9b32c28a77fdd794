import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { indexedDbStore } from "planchart/persist";
import { fileStore } from "planchart/persist/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { thrownBy } from "../support/harness.js";
import { createMemoryStore } from "./memory-store.js";
import { storeContract } from "./store-contract.js";
import { temporaryFolder } from "./temporary-folder.js";

describe.each([
  ["the tests' store", () => createMemoryStore()],
  ["fileStore", () => fileStore(join(temporaryFolder(), "not", "yet"))],
])("%s", (_, create) => {
  test.each(Object.entries(storeContract))("%s", async (_, [act, expected]) => {
    expect(await act(create())).toEqual(expected);
  });
});

describe("fileStore", () => {
  async function setUp(key = "k") {
    const folder = temporaryFolder();
    const store = fileStore(pathToFileURL(join(folder, "runs")));
    const append = async (record) => {
      const log = await store.open(key, { wait: false });
      await log.append(record).finally(log.close);
    };
    await append("one");
    const [name] = readdirSync(join(folder, "runs"));
    return { folder, store, append, name, file: join(folder, "runs", name) };
  }

  test("leaves one file for a key, inside its folder", async () => {
    const { folder, name, store } = await setUp("../../order 7");
    expect(name).toMatch(/^______order_7-[0-9a-f]{32}\.log$/);
    expect(readdirSync(folder, { recursive: true })).toEqual(["runs", join("runs", name)]);
    await store.remove("../../order 7");
    expect(readdirSync(folder, { recursive: true })).toEqual(["runs"]);
  });

  test.each([
    [(file) => appendFileSync(file, "tw"), "one\nthree\n"],
    [(file) => writeFileSync(file, "planchart-f"), "three\n"],
    [(file) => writeFileSync(file, Buffer.alloc(90)), "three\n"],
  ])("writes over a torn last line: %#", async (tear, records) => {
    const { append, file } = await setUp();
    tear(file);
    await append("three");
    expect(readFileSync(file, "utf8")).toBe(`planchart-file:1:"k"\n${records}`);
  });

  test.each(["nonsense", 'planchart-file:1:"other"\none\n', 'planchart-file:2:"k"\n'])(
    "refuses a file that begins with %j, and leaves it alone",
    async (text) => {
      const { append, file } = await setUp();
      writeFileSync(file, text);
      await expect(append("two")).rejects.toMatchObject({ code: "invalid-save" });
      expect(readFileSync(file, "utf8")).toBe(text);
    },
  );

  test("lists its keys beside other files, and warns of one that it cannot read", async () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const { folder, store } = await setUp();
    for (const name of ["notes.log", `a-${"0".repeat(32)}.log`]) {
      writeFileSync(join(folder, "runs", name), "text\n");
    }
    expect(await store.keys()).toEqual(["k"]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining("a-000")]]);
  });

  test("stops writing once its lock file is deleted, since another owner can then come", async () => {
    const { store, append, file } = await setUp();
    const first = await store.open("k", { wait: false });
    rmSync(`${file}.lock`);
    await append("second owner");
    await expect(first.append("first owner")).rejects.toMatchObject({ code: "locked" });
    await expect(first.replace([])).rejects.toMatchObject({ code: "locked" });
    await first.close();
    expect(readFileSync(file, "utf8")).toMatch(/\none\nsecond owner\n$/);
  });
});

test("a store refuses what it cannot use", async () => {
  expect(thrownBy(() => fileStore("")).message).toMatch("`folder` must be a non-empty string");
  expect(thrownBy(() => indexedDbStore(7)).message).toMatch("`name` must be a non-empty string");
  await expect(fileStore(temporaryFolder()).remove(7)).rejects.toThrow("must be a string");
  await expect(indexedDbStore("runs").keys()).rejects.toThrow("needs IndexedDB and Web Locks");
});
