import type { Run, TaskHandle } from "../index.js";
import { latestErrorOf, ledgerOf, taskNamed } from "../internal.js";
import { isReported } from "./changed-tasks.js";
import { reuseIfEqual } from "./reuse-if-equal.js";
import type { Store } from "./store.js";
import { hideExtras, snapshotOf, type TaskSnapshot } from "./task-snapshot.js";
import { watcherOf } from "./task-watcher.js";

function snapshotOfForgotten(task: TaskHandle): TaskSnapshot {
  const { result, error } = task.actor.getSnapshot().context;
  return {
    ...task.report(),
    result,
    error,
    previous: undefined,
    latest: result,
    isRefreshing: false,
    lastError: task.lastError,
  } as TaskSnapshot;
}

/** One task of a run, or `undefined` until the run has it. A forgotten one stays until another takes its name. */
export function createTaskStore(run: Run, name: string): Store<TaskSnapshot | undefined> {
  /** Asking for a handle makes the task's actor, so a store that is only read asks for none. */
  let handle: TaskHandle | undefined;
  let fields: TaskSnapshot | undefined;
  let snapshot: TaskSnapshot | undefined;
  return {
    subscribe(listener) {
      const keepHandle = (): void => {
        if (run.has(name)) handle = run.task(name);
      };
      keepHandle();
      return watcherOf(run).watch(name, () => {
        keepHandle();
        listener();
      });
    },
    getSnapshot() {
      const row = taskNamed(ledgerOf(run), name);
      const next = isReported(row)
        ? { ...snapshotOf(row), lastError: latestErrorOf(ledgerOf(run), row) }
        : handle && snapshotOfForgotten(handle);
      if (next && reuseIfEqual(fields, next) === next) {
        fields = next;
        snapshot = hideExtras({ ...next });
      }
      return snapshot;
    },
  };
}
