import { closeSync, constants, fstatSync, openSync, rmSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { LockOptions } from "../record-store.js";
import { loadTryLock } from "./lock-addon.js";
import { retryWhileBusy } from "./retry-while-busy.js";

/** A wait inside the kernel could not be aborted, so a waiter asks again after this many ms. */
const POLL_INTERVAL = 25;

/**
 * The kernel's lock on a file. It ends with its process, and no sooner: an owner that is blocked or
 * stopped keeps it.
 */
export interface FileLock {
  /** False once the file has been deleted, after which another owner can lock a new one. */
  isHeld(): boolean;
  release(): void;
}

async function tryTake(path: string, mode: number): Promise<FileLock | undefined> {
  for (;;) {
    // Windows cannot lock a file that is open only for appending.
    const descriptor = await retryWhileBusy(() =>
      openSync(path, constants.O_WRONLY | constants.O_CREAT, mode),
    );
    let isOpen = true;
    const isHeld = (): boolean =>
      isOpen &&
      statSync(path, { bigint: true, throwIfNoEntry: false })?.ino ===
        fstatSync(descriptor, { bigint: true }).ino;
    const release = (): void => {
      try {
        if (isHeld()) rmSync(path);
      } catch {
        // A lock file that stays, as after a crash, holds nobody up.
      }
      if (isOpen) closeSync(descriptor);
      isOpen = false;
    };
    let isTaken = false;
    try {
      const tryLock = await loadTryLock();
      if (!tryLock(descriptor)) return undefined;
      // The last owner may have deleted the file since it was opened here.
      isTaken = isHeld();
      if (isTaken) return { isHeld, release };
    } finally {
      if (!isTaken) closeSync(descriptor);
    }
  }
}

export async function lockFile(
  path: string,
  mode: number,
  { wait, signal }: LockOptions,
): Promise<FileLock | undefined> {
  for (;;) {
    const lock = await tryTake(path, mode);
    if (lock || !wait) return lock;
    await sleep(POLL_INTERVAL);
    signal?.throwIfAborted();
  }
}
