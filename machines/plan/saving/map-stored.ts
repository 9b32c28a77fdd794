import type { SavedNested, StoredRun, StoredTask } from "./format.js";

/** A task with each of its nested runs changed. */
export function mapNested(
  task: StoredTask,
  change: (nested: SavedNested) => SavedNested,
): StoredTask {
  const changed = <Holder extends { nested?: SavedNested }>(holder: Holder): Holder =>
    holder.nested ? { ...holder, nested: change(holder.nested) } : holder;
  return task.pieces ? { ...changed(task), pieces: task.pieces.map(changed) } : changed(task);
}

/** A run with each of its tasks changed, also those of its nested runs at any depth. */
export function mapStored<Run extends StoredRun>(
  run: Run,
  change: (task: StoredTask, run: StoredRun) => StoredTask,
): Run {
  const inside = (nested: SavedNested): SavedNested =>
    nested.value ? { ...nested, value: mapStored(nested.value, change) } : nested;
  return { ...run, tasks: run.tasks.map((task) => change(mapNested(task, inside), run)) };
}
