import { setTimeout as sleep } from "node:timers/promises";

const BUSY = ["EPERM", "EACCES", "EBUSY"];
const LAST_DELAY = 512;

/**
 * Windows refuses to replace a file that a reader or a virus scanner has open, and to open one that is
 * being deleted. So there a refused call is tried again for about a second.
 */
export async function retryWhileBusy<T>(call: () => T | Promise<T>): Promise<T> {
  for (let delay = 1; ; delay *= 2) {
    try {
      return await call();
    } catch (error) {
      const { code = "" } = error as NodeJS.ErrnoException;
      if (process.platform !== "win32" || !BUSY.includes(code) || delay > LAST_DELAY) throw error;
      await sleep(delay);
    }
  }
}
