/** Lets every promise that can settle do so. */
export const quiet = () => new Promise((resolve) => setImmediate(resolve));

/** A clock that moves only when told to. Timers that are due together fire together. */
export function createVirtualClock() {
  let time = 0;
  let nextId = 0;
  const timers = new Map();

  async function fireUntil(end) {
    for (await quiet(); timers.size > 0; await quiet()) {
      const at = Math.min(...[...timers.values()].map((timer) => timer.at));
      if (at > end) return;
      time = at;
      for (const [id, timer] of [...timers]) {
        if (timer.at === at && timers.delete(id)) timer.callback();
      }
    }
  }

  const clock = {
    now: () => time,
    get pending() {
      return timers.size;
    },
    setTimeout(callback, ms) {
      timers.set(++nextId, { at: time + ms, callback });
      return nextId;
    },
    clearTimeout(id) {
      timers.delete(id);
    },
    /** Rejects with the signal's reason when that aborts. */
    sleep: (ms, signal?) =>
      new Promise<void>((resolve, reject) => {
        signal?.throwIfAborted();
        const id = clock.setTimeout(resolve, ms);
        signal?.addEventListener("abort", () => {
          clock.clearTimeout(id);
          reject(signal.reason);
        });
      }),
    async advance(ms) {
      const end = time + ms;
      await fireUntil(end);
      time = end;
    },
    runAll: () => fireUntil(Infinity),
  };
  return clock;
}
