import {
  describeError,
  type FailedAttempt,
  heapItems,
  itemsOf,
  type Ledger,
  type Outcome,
  type Row,
  type TaskRow,
} from "../../internal.js";
import type { ModelState } from "./model.js";

/** Endless retries must come back to a state that has been seen, but not to the first attempt's. */
const attemptsOf = ({ links, attempts }: TaskRow): number =>
  links.spec.retry.times === Infinity ? Math.min(attempts, 2) : attempts;

/** Which rate-limited units return in which order, and which of them together. */
function refillsKey({ refills }: Ledger): string {
  const due = heapItems(refills).filter(({ amount }) => amount > 0);
  const times = [...new Set(due.map(({ at }) => at))].sort((a, b) => a - b);
  return `${due.map((it) => `${times.indexOf(it.at)} ${it.resource} ${it.amount}`).sort()}`;
}

/** The blocked tasks, by when they last read. Of those in a deadlock, the latest is rejected. */
const readersKey = (rows: Row[]): string =>
  `${rows
    .filter((row): row is TaskRow => row.kind === "task" && row.phase === "blocked")
    .sort((a, b) => a.lastRead - b.lastRead)
    .map(({ id }) => id)}`;

/**
 * Makes keys that are equal for states with the same future and the same report, but for values and
 * times. The order of reads multiplies the states, and matters only to a plan that can deadlock.
 */
export function createStateKey(withReadOrder: boolean): (state: ModelState) => string {
  const numbers = new Map<string, number>();
  function errorKey(error: unknown): number | "" {
    if (!error) return "";
    const message = describeError(error);
    if (!numbers.has(message)) numbers.set(message, numbers.size);
    return numbers.get(message) as number;
  }

  function endingKey(ending: Outcome | FailedAttempt): string {
    if (ending.state === "done") return "done";
    if (ending.state === "failed") return `failed ${errorKey(ending.error)}`;
    // Its message and cause name the first failure, and keeping those apart would triple the states.
    return ending.reason.code;
  }

  function rowKey(row: Row): string {
    if (row.kind === "topic") {
      const { count, heldOpen, failure, unmappedFailure } = row;
      return `${count > 0} ${heldOpen} ${errorKey(failure?.value)} ${errorKey(unmappedFailure?.value)}`;
    }
    const { outcome, phase, priority, overtaken, alwaysLacked, pendingOutcome, heldAnswer } = row;
    // Even when it has settled, a quorum's spare needs decide whether their failures are handled.
    const counts = `${attemptsOf(row)} ${row.links.spec.quorum && row.spareNeeds}`;
    if (outcome) return `${endingKey(outcome.value)} ${counts}`;
    const lacked = alwaysLacked?.value.map(({ resource }) => resource);
    const answer = heldAnswer?.value.answer;
    const held = answer?.kind === "error" ? errorKey(answer.error) : answer?.kind;
    return `${phase} ${counts} ${priority} ${overtaken} ${lacked} ${pendingOutcome && endingKey(pendingOutcome.value)} ${held}`;
  }

  return ({ snapshot, activity }) => {
    const { ledger } = snapshot.context;
    const rows = itemsOf(ledger.rows);
    let key = `${snapshot.value} ${ledger.runOutcome?.value.status}`;
    for (const row of rows) {
      key += `|${row.id} ${rowKey(row)}`;
      const attempt = activity.get(row.id);
      if (attempt) key += JSON.stringify({ ...attempt, thrown: errorKey(attempt.thrown?.error) });
    }
    if (snapshot.status !== "active") return key;
    if (ledger.refills) key += `|${refillsKey(ledger)}`;
    if (ledger.settledCount > 0) key += `|${itemsOf(ledger.remembered).map(({ value }) => value)}`;
    return withReadOrder ? `${key}|${readersKey(rows)}` : key;
  };
}
