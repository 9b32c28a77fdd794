import { isStopping } from "../ending/record.js";
import { allTasks, allTopics, type Ledger, rowNamed } from "./ledger.js";
import { PlanError } from "./plan-error.js";
import type { Row, TaskRow, TopicRow } from "./rows.js";
import { itemsOf } from "./structures/table.js";
import { describeValue, quote, suggest } from "./wording.js";

// The checks of commands. A `Run` calls them so that it can throw; the rules, so that a command
// that came as an event can be refused.

function unknownName(what: string, name: unknown, known: Row[]): PlanError {
  const names = known.map((row) => row.name);
  const hint = typeof name === "string" ? suggest(name, names) : "";
  return new PlanError("undeclared", `The run has no ${what} ${describeValue(name)}.${hint}`);
}

export function requireRow(ledger: Ledger, name: string): Row {
  const row = rowNamed(ledger, name);
  if (!row) throw unknownName("topic", name, itemsOf(ledger.rows));
  return row;
}

export function requireTask(ledger: Ledger, name: string): TaskRow {
  const row = rowNamed(ledger, name);
  if (row?.kind !== "task") throw unknownName("task", name, allTasks(ledger));
  return row;
}

export function requireExternal(ledger: Ledger, name: string): TopicRow {
  const row = rowNamed(ledger, name);
  if (row?.kind === "topic" && row.external) return row;
  if (row) {
    const message = `Topic ${quote(name)} is not fed from outside: \`topics\` must mark it \`external\`.`;
    throw new PlanError("undeclared", message);
  }
  const external = allTopics(ledger).filter((topic) => topic.external);
  throw unknownName("external topic", name, external);
}

export function requireHeldOpen(ledger: Ledger, name: string): TopicRow {
  const topic = requireExternal(ledger, name);
  if (!topic.heldOpen) throw new PlanError("closed", `Topic ${quote(name)} is closed.`);
  return topic;
}

export function checkPriority(name: string, priority: number): void {
  if (Number.isFinite(priority)) return;
  const given = describeValue(priority);
  const message = `Task ${quote(name)}: \`priority\` must be a finite number, but got ${given}.`;
  throw new PlanError("invalid-plan", message);
}

/** The refusal of a command that needs the run to go on. */
export function endedError(command: string): PlanError {
  const hint = "With `live: true`, a run stays alive when its tasks have settled or failed.";
  return new PlanError(
    "closed",
    `\`${command}\` came too late: the run is ending or over. ${hint}`,
  );
}

export function checkNotStopping(ledger: Ledger, command: string): void {
  if (isStopping(ledger)) throw endedError(command);
}

export function refuseField(task: string, field: string, problem: string): never {
  throw new PlanError("invalid-plan", `Task ${quote(task)}: \`${field}\` ${problem}`);
}
