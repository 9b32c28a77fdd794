import {
  allTasks,
  hasProduced,
  isDormant,
  isHidden,
  type Ledger,
  type TaskRow,
} from "../../internal.js";
import { eventTopicsOf } from "./attempt-activity.js";
import { type CommandKind, isCommand, type ModelEvent, roleOf } from "./model-event.js";
import { isNestedPlan } from "./model-machine.js";
import type { CommandState } from "./model-state.js";

/** A refresh is for reading, and the plan refuses it for any other task. */
function mayBeRefreshed(ledger: Ledger, { links: { spec } }: TaskRow): boolean {
  const isTask = (name: string): boolean =>
    ledger.constants.declared.some((it) => it.name === name);
  const isFunction = typeof spec.run === "function" && !isNestedPlan(spec);
  return (
    isFunction &&
    !spec.undo &&
    eventTopicsOf(spec).length === 0 &&
    [...spec.in.values()].every(isTask)
  );
}

/** A command that would do nothing is left out, and so is a refresh that would be a retry. */
function commandsFor(ledger: Ledger, row: TaskRow): CommandKind[] {
  if (row.phase === "failed" || row.phase === "cancelled") return ["retry", "rerun"];
  if (isDormant(row)) return ["rerun"];
  const rerun: CommandKind[] = hasProduced(row) ? ["rerun"] : [];
  return mayBeRefreshed(ledger, row) ? [...rerun, "refresh"] : rerun;
}

export const possibleCommands = (ledger: Ledger): ModelEvent[] =>
  allTasks(ledger)
    .filter((row) => !isHidden(row))
    .flatMap((row) => commandsFor(ledger, row).map((kind) => ({ kind, task: row.name })));

/** A task that has had a result may be done with an equal one, or with another. */
export const withChangedResults = (events: ModelEvent[], { results }: CommandState): ModelEvent[] =>
  events.flatMap((event): ModelEvent[] =>
    event.kind === "done" && !event.undo && results.has(event.task)
      ? [event, { ...event, changed: true as const }]
      : [event],
  );

export function commandsAfter(commands: CommandState, event: ModelEvent): CommandState {
  const { left, results } = commands;
  if (isCommand(event)) return { left: left - 1, results };
  if (event.kind === "cancelled" || event.kind === "run-closed") return { left: 0, results };
  if (event.kind !== "done" || roleOf(event) === "undo") return commands;
  const count = (results.get(event.task) ?? 1) + (event.changed ? 1 : 0);
  return { left, results: new Map(results).set(event.task, count) };
}
