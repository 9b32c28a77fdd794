import {
  appendFileSync,
  chmodSync,
  chownSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { fileStore } from "planchart/persist/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { temporaryFolder } from "../temporary-folder.js";

const HEADER = 'planchart-file:1:"k"\n';
const modeOf = (path) => (statSync(path).mode & 0o777).toString(8);

async function setUp(folder = join(temporaryFolder(), "data", "runs")) {
  const store = fileStore(folder);
  async function open() {
    const log = await store.open("k", { wait: false });
    onTestFinished(log.close);
    return log;
  }
  const log = await open();
  await log.append("one");
  const file = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith(".log")),
  );
  return { folder, store, open, log, file };
}

function spyOnWarnings() {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  return warn;
}

describe.skipIf(process.platform === "win32")("the permissions of a fileStore", () => {
  test("are its user's alone in a folder that it makes", async () => {
    const { folder, file } = await setUp();
    expect([folder, file, `${file}.lock`].map(modeOf)).toEqual(["700", "600", "600"]);
    expect(statSync(dirname(folder)).mode & 0o777).toBe(0o777 & ~process.umask());
  });

  test("follow those of a folder that is there", async () => {
    const folder = temporaryFolder();
    chmodSync(folder, 0o750);
    const { file } = await setUp(folder);
    expect([modeOf(folder), modeOf(file)]).toEqual(["750", (0o640 & ~process.umask()).toString(8)]);
  });

  test("and a file's owner survive a compaction", async () => {
    const { log, file } = await setUp();
    const owner = process.getuid() || 65534;
    chownSync(file, owner, -1);
    chmodSync(file, 0o660);
    writeFileSync(`${file}.new`, "left by a crash");
    await log.replace(["two"]);
    expect([modeOf(file), statSync(file).uid]).toEqual(["660", owner]);
  });
});

test.each([
  ["all", Buffer.alloc(4096)],
  ["all but its header", Buffer.concat([Buffer.from(HEADER), Buffer.alloc(4096)])],
])("a file that is zeros in %s is refused, and left alone", async (_, bytes) => {
  const { store, open, log, file } = await setUp();
  await log.close();
  writeFileSync(file, bytes);
  await expect(store.read("k")).rejects.toThrow("zeros in the place of its records");
  await expect((await open()).append("two")).rejects.toMatchObject({ code: "invalid-save" });
  expect(readFileSync(file)).toEqual(bytes);
});

test("a file that has been emptied is not taken for a new key without a warning", async () => {
  const warn = spyOnWarnings();
  const { store, open, log, file } = await setUp();
  await log.close();
  expect(warn).not.toHaveBeenCalled();
  truncateSync(file);
  expect(await store.keys()).toEqual([]);
  await (await open()).append("two");
  expect(warn.mock.calls.flat()).toEqual([
    expect.stringContaining("is damaged"),
    expect.stringContaining("is empty or cut short"),
  ]);
});

test.each([rmSync, truncateSync])("an owner adds nothing to a file after %o", async (damage) => {
  const { store, log, file } = await setUp();
  await log.append("two");
  damage(file);
  for (const _ of ["with the open file", "and with a new one"]) {
    await expect(log.append("three")).rejects.toThrow("have been deleted");
  }
  expect(await store.read("k")).toEqual([]);
});

test("a reader does not join a torn line to the record that is written over it", async () => {
  const { open, log, file } = await setUp();
  await log.close();
  appendFileSync(file, "torn");
  const first = await open();
  const reader = first.read();
  await reader.next();
  await first.close();
  await (await open()).append("the second");
  expect((await reader.next()).value).toBe("the second");
  await reader.return();
});

test("an idle owner is told when its lock file is deleted", async () => {
  const { log, file } = await setUp();
  rmSync(`${file}.lock`);
  await expect.poll(() => log.lost.reason?.code, { timeout: 30_000 }).toBe("locked");
  await expect(log.append("two")).rejects.toBe(log.lost.reason);
});
