import {
  describeError,
  heapItems,
  isUndo,
  itemsOf,
  type Ledger,
  type PendingOutcome,
  piecesOf,
  type Row,
  resourceAt,
  runOutcomeOf,
  STATE_OF,
  type TaskRow,
} from "../../internal.js";
import { attemptsOf, hasMergedAttempts, hasMergedUndo } from "./merged-fields.js";
import type { ModelState } from "./model-state.js";
import { rerunKeyOfRow, rerunKeyOfRun } from "./rerun-key.js";

const GROUP = 32;

/** Whether work is there to be undone, and for a running task also whether it is if this call throws. */
function workKey(row: TaskRow): number {
  const calls = piecesOf(row).reduce((sum, piece) => sum + piece.calls, 0);
  return Math.min(calls, STATE_OF[row.phase] === "running" ? 2 : 1);
}

/** The id of a key's limit depends on how many keys there have been. */
function resourceKey(ledger: Ledger, id: number): string {
  const { name, key } = resourceAt(ledger, id);
  return JSON.stringify([name, key]);
}

/** Which rate-limited units return in which order, and which of them together. */
function refillsKey(ledger: Ledger): string {
  const due = heapItems(ledger.limits?.refills).filter(({ amount }) => amount > 0);
  const times = [...new Set(due.map(({ at }) => at))].sort((a, b) => a - b);
  return `${due.map((it) => `${times.indexOf(it.at)} ${resourceKey(ledger, it.resource)} ${it.amount}`).sort()}`;
}

/** The blocked tasks, by when they last read. Of those in a deadlock, the latest is rejected. */
const readersKey = (rows: Row[]): string =>
  `${rows
    .filter((row): row is TaskRow => row.kind === "task" && row.phase === "blocked")
    .sort((a, b) => (a.topics?.lastRead ?? 0) - (b.topics?.lastRead ?? 0))
    .map(({ name }) => JSON.stringify(name))}`;

/**
 * Makes keys that are equal for states with the same future and the same report, but for values and
 * times. The order of reads multiplies the states, and matters only to a plan that can deadlock.
 * With `merges`, the reports may also differ in the fields of `merged-fields.ts`.
 */
export function createStateKey(
  withReadOrder: boolean,
  merges = false,
): (state: ModelState) => string {
  // A key is made of numbers that stand for longer texts, since one is kept for every state.
  const numbers = new Map<string, number>();
  function numberOf(text: string): number {
    if (!numbers.has(text)) numbers.set(text, numbers.size);
    return numbers.get(text) as number;
  }

  /** States of a large plan differ in few rows, so each group of rows gets a number in turn. */
  function shorten(parts: number[]): string {
    if (parts.length <= GROUP) return parts.join();
    const groups = Array.from({ length: Math.ceil(parts.length / GROUP) }, (_, at) =>
      numberOf(parts.slice(at * GROUP, (at + 1) * GROUP).join()),
    );
    return shorten(groups);
  }

  const errorKey = (error: unknown): number | "" => (error ? numberOf(describeError(error)) : "");

  function endingKey(ending: PendingOutcome): string {
    if (ending.state === "failed") return `failed ${errorKey(ending.error)}`;
    // Its message and cause name the first failure, and keeping those apart would triple the states.
    return ending.state === "cancelled" ? ending.reason.code : ending.state;
  }

  /** In a merged state, a row that calls an undo leaves it to its task to say how that ended. */
  function outcomeKey(row: TaskRow, outcome: PendingOutcome): string {
    if (!merges) return endingKey(outcome);
    if (isUndo(row)) return "ended";
    if (hasMergedUndo(row)) return `${endingKey(outcome)} undone`;
    const undos = piecesOf(row).map(({ undo }) => undo && undo.state + errorKey(undo.error?.value));
    return `${endingKey(outcome)} ${undos.filter(Boolean)}`;
  }

  function rowKey(row: Row): string {
    if (row.kind === "topic") {
      const { count, heldOpen, failure, unmappedFailure } = row;
      return `${count > 0} ${heldOpen} ${errorKey(failure?.value)} ${errorKey(unmappedFailure?.value)}`;
    }
    const { outcome, phase, priority, pendingOutcome, limits } = row;
    const { overtaken = 0, alwaysLacked } = limits ?? {};
    const attempts = merges && hasMergedAttempts(row) ? "some" : attemptsOf(row);
    // Even when it has settled, a quorum's spare needs decide whether their failures are handled.
    const counts = `${attempts} ${row.links.spec.quorum && row.unmet.spareNeeds} ${workKey(row)} ${row.links.spec.undoes ?? row.links.spec.refreshes}`;
    if (outcome) return `${outcomeKey(row, outcome.value)} ${counts}`;
    const lacked = alwaysLacked?.value.map((use) =>
      row.links.uses.findIndex((it) => it.resource === use.resource),
    );
    const keys = limits?.keys && JSON.stringify([...limits.keys.value]);
    const answer = row.topics?.heldAnswer?.value.answer;
    const held = answer?.kind === "error" ? errorKey(answer.error) : answer?.kind;
    return `${phase} ${counts} ${priority} ${overtaken} ${lacked} ${keys} ${pendingOutcome && endingKey(pendingOutcome.value)} ${held}`;
  }

  // A transition leaves most rows as they are. They go by name, since each refresh uses up an id.
  const rowNumbers = new WeakMap<Row, number>();
  function numberOfRow(row: Row, mayRunAgain: boolean): number {
    if (!rowNumbers.has(row))
      rowNumbers.set(
        row,
        numberOf(
          `${JSON.stringify(row.name)} ${rowKey(row)}${mayRunAgain ? rerunKeyOfRow(row) : ""}`,
        ),
      );
    return rowNumbers.get(row) as number;
  }

  return (state) => {
    const { snapshot, activity, commands } = state;
    const { ledger } = snapshot.context;
    const rows = itemsOf(ledger.rows);
    let run = `${snapshot.value} ${runOutcomeOf(ledger)?.status}`;
    if (snapshot.status === "active") {
      run += `|${!!ledger.ending?.letsBodiesFinish} ${ledger.undo?.stage}`;
      if (ledger.limits?.refills) run += `|${refillsKey(ledger)}`;
      if (ledger.retention) run += `|${itemsOf(ledger.retention.remembered).map((it) => it.value)}`;
      if (commands) run += `|${rerunKeyOfRun(state)}`;
      if (withReadOrder) run += `|${readersKey(rows)}`;
    }
    const parts = rows.map((row) => {
      const attempt = activity.get(row.id);
      const number = numberOfRow(row, !!commands);
      if (!attempt) return number;
      const thrown = errorKey(attempt.thrown?.error);
      return numberOf(number + JSON.stringify({ ...attempt, thrown }));
    });
    return shorten([numberOf(run), ...parts]);
  };
}
