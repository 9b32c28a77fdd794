import type { Run, Subscription } from "../index.js";
import { getItem, ledgerOf, mayNameTopic, rowNamed } from "../internal.js";
import type { Store } from "./store.js";
import { createTaskStore } from "./task-store.js";
import { ADDED, watcherOf } from "./task-watcher.js";

/** A topic's latest value or a task's result, and `undefined` while there is none. */
export function createTopicStore(run: Run, name: string): Store<unknown> {
  const task = createTaskStore(run, name);
  /** The latest value that was seen, for a topic that keeps no history or has been forgotten. */
  let latest: unknown;

  return {
    subscribe(listener) {
      let values: Subscription | undefined;
      let changes: Subscription | undefined;
      function connect(): void {
        const ledger = ledgerOf(run);
        const isTopic = rowNamed(ledger, name)?.kind === "topic";
        if (!isTopic && !mayNameTopic(ledger, name)) return;
        values ??= run.subscribe(name, (value) => {
          latest = value;
          listener();
        });
        // A rerun takes its publisher's values back, which only a `change` tells of.
        if (isTopic) changes ??= run.on("change", listener);
      }
      connect();
      const stopTask = task.subscribe(listener);
      // A task that is added may bring the topic with it.
      const isKnown = rowNamed(ledgerOf(run), name);
      const stopAdded = isKnown ? undefined : watcherOf(run).watch(ADDED, connect);
      return () => {
        stopTask();
        stopAdded?.();
        values?.unsubscribe();
        changes?.unsubscribe();
      };
    },
    getSnapshot() {
      const row = rowNamed(ledgerOf(run), name);
      if (row?.kind !== "topic") {
        const snapshot = task.getSnapshot();
        return snapshot ? snapshot.result : latest;
      }
      if (row.count === 0) latest = undefined;
      else if (row.history > 0) latest = getItem(row.events, row.count - 1)?.value.value;
      return latest;
    },
  };
}
