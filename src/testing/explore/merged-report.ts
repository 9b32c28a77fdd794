import type { Report, TaskReport } from "../../index.js";
import { allTasks, isHidden, setKey, type TaskRow } from "../../internal.js";
import { fieldName, hasMergedAttempts, hasMergedUndo } from "../model/merged-fields.js";
import { type ModelState, reportOfState } from "../model/model-state.js";

/** Makes the report of one of the states that were merged. It asks for a field only when that is read. */
export type MergedReport = (read: (field: string) => unknown) => Report;

function defineLazily(target: object, key: string, get: () => unknown): void {
  const fields = { enumerable: true, configurable: true };
  const set = (value: unknown): void =>
    void Object.defineProperty(target, key, { ...fields, value, writable: true });
  Object.defineProperty(target, key, { ...fields, get, set });
}

export function mergedReportOf(state: ModelState): MergedReport {
  const shared = reportOfState(state);
  const rows = allTasks(state.snapshot.context.ledger).filter((row) => !isHidden(row));
  const fieldsOf = (row: TaskRow): Record<"attempts" | "undo" | "undoError", string | false> => ({
    attempts: hasMergedAttempts(row) && fieldName("attempts", row.name),
    undo: hasMergedUndo(row) && fieldName("undo", row.name),
    undoError: hasMergedUndo(row) && fieldName("undoError", row.name),
  });
  const merged = rows.map((row) => ({ name: row.name, ...fieldsOf(row) }));

  return (read) => {
    function readUndoErrors(): object {
      const errors: Record<string, unknown> = {};
      for (const { name, undo, undoError } of merged) {
        if (undo && undoError) {
          if (read(undo) === "failed") defineLazily(errors, name, () => read(undoError));
        } else if (Object.keys(shared.undoErrors ?? {}).includes(name))
          setKey(errors, name, shared.undoErrors?.[name]);
      }
      return errors;
    }

    const report: Report = { ...shared, tasks: { ...shared.tasks } };
    for (const { name, attempts, undo } of merged) {
      if (!attempts && !undo) continue;
      const task = { ...shared.tasks[name] } as TaskReport;
      if (attempts) defineLazily(task, "attempts", () => read(attempts));
      if (undo) defineLazily(task, "undo", () => read(undo));
      setKey(report.tasks, name, task);
    }
    if (shared.undoErrors) defineLazily(report, "undoErrors", readUndoErrors);
    return report;
  };
}
