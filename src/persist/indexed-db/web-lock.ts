import { type LockOptions, lostError } from "../record-store.js";
import { onPageCached, pageReturn } from "./page-cache.js";

export interface WebLock {
  /** Aborts if the page goes into the back/forward cache, or another request steals the lock. */
  readonly lost: AbortSignal;
  release(): Promise<void>;
}

/** One request for a lock. It gives "again" if the page went into the cache before it had an answer. */
function request(
  name: string,
  key: string,
  { wait, signal }: LockOptions,
): Promise<WebLock | undefined | "again"> {
  const [waiting, lost] = [new AbortController(), new AbortController()];
  let free: (() => void) | undefined;
  const giveUp = (): void => waiting.abort();
  const stopWatching = onPageCached(() => {
    giveUp();
    if (!free) return;
    free();
    lost.abort(lostError(key, "this page went into the back/forward cache"));
  });
  signal?.addEventListener("abort", giveUp);

  return new Promise((resolve, reject) => {
    const options = wait ? { signal: waiting.signal } : { ifAvailable: true };
    const granted = navigator.locks.request(name, options, (lock) => {
      if (!lock) return resolve(undefined);
      if (pageReturn()) return resolve("again");
      return new Promise<void>((unlock) => {
        free = unlock;
        const release = (): Promise<void> => {
          stopWatching();
          unlock();
          return ended;
        };
        resolve({ lost: lost.signal, release });
      });
    });
    const onFailure = (error: unknown): void => {
      if (free) lost.abort(lostError(key, "another request has stolen its Web Lock"));
      else if (waiting.signal.aborted) resolve("again");
      else reject(error);
    };
    const ended: Promise<void> = granted.catch(onFailure).then(() => {
      stopWatching();
      signal?.removeEventListener("abort", giveUp);
    });
  });
}

/** Takes the Web Lock of a key. A page neither holds it nor waits for it while it is in the cache. */
export async function takeLock(
  database: string,
  key: string,
  options: LockOptions,
): Promise<WebLock | undefined> {
  for (;;) {
    while (pageReturn()) await pageReturn();
    if (options.wait) options.signal?.throwIfAborted();
    const lock = await request(`planchart:${JSON.stringify([database, key])}`, key, options);
    if (lock !== "again") return lock;
  }
}
