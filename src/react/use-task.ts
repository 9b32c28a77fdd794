import type { AnyRunTypes, Run, RunTypes } from "../index.js";
import type { TaskSnapshot } from "../store/task-snapshot.js";
import { createTaskStore } from "../store/task-store.js";
import { checkName, checkRun } from "./checks.js";
import type { NameIn, ValueAt } from "./names.js";
import { hideTask } from "./outdated.js";
import { useRunStore } from "./use-run-store.js";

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
  return useRunStore(run, createTaskStore, undefined, name, hideTask) as never;
}
