import type { Run } from "../index.js";
import { callSafely, ledgerOf, taskCount } from "../internal.js";
import type { Store } from "./store.js";

/**
 * A record or a list of all tasks costs as much to copy as the run has tasks. So listeners are
 * called only when a fixed share of them has changed, or after a wait that grows with their number.
 * That keeps the cost per change constant.
 */
const TASKS_PER_CHANGE = 64;
const TASKS_PER_MS = 50;
const MIN_WAIT_MS = 16;

/** Calls `onBatch` after changes of the run, and at once for a new status. Returns how to stop. */
function subscribeInBatches(run: Run, onBatch: () => void): () => void {
  let { status } = run;
  let changes = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function endBatch(): void {
    clearTimeout(timer);
    timer = undefined;
    changes = 0;
    status = run.status;
    onBatch();
  }

  const subscription = run.on("change", (change) => {
    const tasks = taskCount(ledgerOf(run));
    changes += change.tasks.length;
    if (run.status !== status || Math.max(changes, 1) * TASKS_PER_CHANGE >= tasks) endBatch();
    else if (changes > 0)
      timer ??= setTimeout(endBatch, Math.max(MIN_WAIT_MS, tasks / TASKS_PER_MS));
  });
  return () => {
    clearTimeout(timer);
    subscription.unsubscribe();
  };
}

/** A store of something that covers all of a run's tasks. It listens to the run only while it has listeners. */
export function createBatchedStore<Value>(run: Run, getSnapshot: () => Value): Store<Value> {
  /** Each with the snapshot that it knows of. */
  const subscribers = new Set<{ listener: () => void; known: Value }>();
  let disconnect: (() => void) | undefined;

  function notify(): void {
    const snapshot = getSnapshot();
    for (const subscriber of [...subscribers]) {
      if (subscriber.known === snapshot || !subscribers.has(subscriber)) continue;
      subscriber.known = snapshot;
      callSafely(() => subscriber.listener(), undefined);
    }
  }

  return {
    getSnapshot,
    subscribe(listener) {
      const subscriber = { listener, known: getSnapshot() };
      if (subscribers.size === 0) disconnect = subscribeInBatches(run, notify);
      subscribers.add(subscriber);
      return () => {
        if (subscribers.delete(subscriber) && subscribers.size === 0) disconnect?.();
      };
    },
  };
}
