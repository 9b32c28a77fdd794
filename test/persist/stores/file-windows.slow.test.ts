// A model of Windows on Linux: the rules below are imposed on the real calls.
import { constants, readFileSync } from "node:fs";
import { fileStore } from "planchart/persist/node";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { storeContract } from "../store-contract.js";
import { temporaryFolder } from "../temporary-folder.js";

const { readers, refuse } = vi.hoisted(() => ({
  readers: new Set(),
  refuse(call) {
    throw Object.assign(new Error(`EPERM: operation not permitted, ${call}`), { code: "EPERM" });
  },
}));

function isForAppending(descriptor) {
  const [, flags] = /flags:\s+(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${descriptor}`, "utf8"));
  return (Number.parseInt(flags, 8) & constants.O_APPEND) !== 0;
}

// A file that is open for appending cannot be locked.
vi.mock("fs-native-extensions", async (load) => {
  const { tryLock } = await load();
  return { tryLock: (file) => (isForAppending(file) ? refuse("lock") : tryLock(file)) };
});

// Nor can it be truncated. A folder cannot be synced, and a file that is open cannot be replaced.
vi.mock("node:fs/promises", async (load) => {
  const real = await load();
  async function open(path, ...rest) {
    const file = await real.open(path, ...rest);
    const { close } = file;
    const reader = { path };
    readers.add(reader);
    file.close = () => close().finally(() => readers.delete(reader));
    if (isForAppending(file.fd)) file.truncate = async () => refuse("ftruncate");
    if ((await file.stat()).isDirectory()) file.sync = async () => refuse("fsync");
    return file;
  }
  const isOpen = (path) => [...readers].some((reader) => reader.path === path);
  const rename = async (from, to) => (isOpen(to) ? refuse("rename") : real.rename(from, to));
  return { ...real, open, rename };
});

describe.runIf(process.platform === "linux")("fileStore under the rules of Windows", () => {
  beforeAll(async () => {
    // The binary is the one for Linux.
    await import("fs-native-extensions");
    Object.defineProperty(process, "platform", { value: "win32" });
    return () => Object.defineProperty(process, "platform", { value: "linux" });
  });

  test.each(Object.entries(storeContract))("%s", async (_, [act, expected]) => {
    expect(await act(fileStore(temporaryFolder()))).toEqual(expected);
  });

  test("compacts a log once a reader has closed it", async () => {
    const store = fileStore(temporaryFolder());
    const log = await store.open("k", { wait: false });
    await log.append("old");
    const reader = log.read();
    await reader.next();
    const isOpen = vi.spyOn(readers, Symbol.iterator);
    const replacing = log.replace(["new"]);
    await expect.poll(() => isOpen.mock.calls.length).toBeGreaterThan(1);
    await reader.return();
    await replacing.finally(log.close);
    expect(await store.read("k")).toEqual(["new"]);
  });
});
