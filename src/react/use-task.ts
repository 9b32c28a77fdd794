import { useMemo } from "react";
import type { AnyRunTypes, Run, RunTypes, TaskHandle } from "../index.js";
import { checkName, checkRun } from "./checks.js";
import type { NameIn, ValueAt } from "./names.js";
import { reuseIfEqual } from "./reuse-if-equal.js";
import { hasWholeHistory, snapshotIn, snapshotOf, type TaskSnapshot } from "./task-snapshot.js";
import { watcherOf } from "./task-watcher.js";
import { type Store, useStore } from "./use-store.js";

function createTaskStore(run: Run, name: string): Store<TaskSnapshot | undefined> {
  const watcher = watcherOf(run);
  let task: TaskHandle | undefined;
  let snapshot: TaskSnapshot | undefined;
  let hasLooked = false;

  /** A forgotten task's handle is kept, until another task takes its name. */
  function look(): void {
    const found = watcher.find(name);
    if (!found || found === task) return;
    task = found;
    const known = hasWholeHistory(task) ? undefined : watcher.recall(name);
    snapshot = reuseIfEqual(snapshot, snapshotOf(task, known));
  }

  function lookInRender(): void {
    hasLooked = true;
    const preview = watcher.preview();
    if (preview) snapshot = snapshotIn(preview, name);
    else look();
  }

  return {
    subscribe(notify) {
      const update = (): void => {
        look();
        notify();
      };
      const unwatch = watcher.watch(name, update);
      update();
      return unwatch;
    },
    read() {
      if (!hasLooked) lookInRender();
      if (task) snapshot = reuseIfEqual(snapshot, snapshotOf(task, snapshot));
      return snapshot;
    },
  };
}

/**
 * One task's state, progress and outcome. The component renders only when that task changes.
 * It is `undefined` without a run, and until the run has such a task.
 *
 * @example
 * const upload = useTask(run, "upload");
 * return <progress value={upload?.progress ?? 0} />;
 */
export function useTask<
  Types extends RunTypes = AnyRunTypes,
  Name extends NameIn<Types["results"]> = string,
>(
  run: Run<Types> | null | undefined,
  name: Name,
): TaskSnapshot<ValueAt<Types["results"], Name>> | undefined {
  checkRun("useTask", run);
  checkName("useTask", name);
  const store = useMemo(() => run && createTaskStore(run as unknown as Run, name), [run, name]);
  return useStore(store, undefined) as TaskSnapshot<ValueAt<Types["results"], Name>> | undefined;
}
