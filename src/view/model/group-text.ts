import type { RunProgress } from "../../index.js";
import { formatCount, pluralize } from "../../observe/format.js";
import type { TaskModel } from "./task-model.js";

/** A task's nested plan, or the tasks that its body added. */
export interface GroupSummary {
  /** "nested plan" or "added tasks". */
  kind: string;
  /** A nested plan has none, and cannot be opened, until it has started. */
  progress: RunProgress | undefined;
  /** Such as "3 of 8 done, 1 failed". */
  counts: string;
}

export function summariseGroup(
  { outline: { plan }, nested }: TaskModel,
  added: RunProgress | undefined,
): GroupSummary | undefined {
  const kind = plan ? "nested plan" : "added tasks";
  const progress = nested ?? added;
  if (!progress) return plan && { kind, progress, counts: pluralize(plan.tasks, "task") };
  const { done, failed, total } = progress;
  const failures = failed > 0 ? `, ${formatCount(failed)} failed` : "";
  return {
    kind,
    progress,
    counts: `${formatCount(done)} of ${formatCount(total)} done${failures}`,
  };
}
