import type { Outcome, TaskState } from "../../task/task-state.js";
import { entryBefore } from "../limits/queue.js";
import { freeOf, holdersOf, lacks } from "../limits/resources.js";
import { refreshHeldBy, refreshRowOf } from "../reruns/hooks.js";
import { allTasks, type Ledger, resourceAt, rowAt, taskAt, topicAt } from "../state/ledger.js";
import type { PoolUse, Use } from "../state/links.js";
import { backoffLeft, isDormant, type Row, STATE_OF, type TaskRow } from "../state/rows.js";
import { describeError, joinSome, quote, quoteMessage } from "../state/wording.js";
import type { Read } from "../topics/record.js";
import { undosBefore } from "../undo/hooks.js";
import { undoErrorOf, undoRowOf, undoStateOf } from "../undo/report.js";
import { openReadsOf, unmetAfter, unmetNeeds } from "../waits/wait-graph.js";

export type WaitKind =
  "task" | "topic" | "resource" | "slot" | "backoff" | "demand" | "pause" | "worker";

/** Why a task is where it is. */
export interface Explanation {
  state: TaskState;
  /** `name` is the task's, topic's or resource's; for the other kinds it is the task's own. */
  waitingFor: { kind: WaitKind; name: string }[];
  /** The same, as one sentence. */
  text: string;
}

/** What the ledger does not know. `worker` is what an executor says that the body waits for. */
interface Circumstances {
  readonly paused: boolean;
  readonly now: number;
  readonly worker?: string | undefined;
  /** What the store of an opened run is doing, if starts wait for it. */
  readonly store?: string | undefined;
  /** Why a pool does not grant this now, if it does not. */
  readonly pool?: ((use: PoolUse) => string | undefined) | undefined;
  readonly isUncalled?: boolean | undefined;
  /** What the tasks of its nested plan wait for, unless any of them is at work. */
  readonly inside?: Omit<Explanation, "state"> | undefined;
}

interface Cause {
  kind: WaitKind;
  name: string;
  phrase: string;
}

function rowCause(row: Row): Cause {
  const note = row.kind === "task" ? STATE_OF[row.phase] : row.heldOpen && "fed from outside";
  const phrase = `${row.kind} ${quote(row.name)}${note ? ` (${note})` : ""}`;
  return { kind: row.kind, name: row.name, phrase };
}

const describeUse = (name: string, key: string | undefined, amount: number): string =>
  `${amount} of resource ${quote(name)}${key === undefined ? "" : ` for the key ${quote(key)}`}`;

function poolCause(use: PoolUse, note: string | undefined): Cause[] {
  const { name, key, amount } = use;
  return note === undefined
    ? []
    : [{ kind: "resource", name, phrase: `${describeUse(name, key, amount)} (${note})` }];
}

function readCause(ledger: Ledger, { source, roomIn }: Read): Cause {
  const cause = rowCause(rowAt(ledger, source) as Row);
  if (roomIn === undefined) return cause;
  const { name } = topicAt(ledger, roomIn);
  return {
    kind: "topic",
    name,
    phrase: `room in topic ${quote(name)}, which ${cause.phrase} has yet to read`,
  };
}

function resourceCause(ledger: Ledger, task: TaskRow, use: Use): Cause[] {
  const resource = resourceAt(ledger, use.resource);
  const { name, limit, per, reservedFor, key } = resource;
  const cause = (note: string): Cause[] => [
    { kind: "resource", name, phrase: `${describeUse(name, key, use.amount)} (${note})` },
  ];
  if (lacks(ledger, use)) {
    if (per !== undefined) return cause(`limited to ${limit} per ${per} ms`);
    const holders = joinSome(holdersOf(ledger, resource).map((holder) => quote(holder.name)));
    return cause(`${freeOf(resource)} of ${limit} free, held by ${holders}`);
  }
  const claimant = reservedFor === undefined ? undefined : taskAt(ledger, reservedFor);
  const ahead = claimant?.phase === "ready" && claimant.queueEntry;
  const isBehind = ahead && task.queueEntry && entryBefore(ahead, task.queueEntry);
  if (isBehind) return cause(`reserved for ${quote(claimant.name)}`);
  const isQueued =
    resource.parked && task.queueEntry && !entryBefore(task.queueEntry, resource.parked.top.top);
  return isQueued ? cause("other tasks are ahead of it") : [];
}

/** What holds back a task: the undos, or the bodies that must end before those begin. */
function undoCauses(ledger: Ledger, task: TaskRow): Cause[] {
  const undos = undosBefore(ledger, task) ?? [];
  if (undos.length > 0) return undos.map(rowCause);
  return allTasks(ledger)
    .filter(
      (other) =>
        !other.outcome &&
        !isDormant(other) &&
        (!other.links.spec.cleanup || other.phase === "working"),
    )
    .map(rowCause)
    .map((cause) => ({ ...cause, phrase: `${cause.phrase} to end before the undos` }));
}

function causesOf(ledger: Ledger, task: TaskRow, given: Circumstances): Cause[] {
  const { paused, now, worker } = given;
  const store: Cause[] = given.store
    ? [{ kind: "resource", name: "store", phrase: given.store }]
    : [];
  const own = (applies: boolean, kind: WaitKind, phrase: string): Cause[] =>
    applies ? [{ kind, name: task.name, phrase }] : [];
  const { slots, constants } = ledger;
  const slot = own(slots >= constants.plan.concurrency, "slot", `a slot (${slots} in use)`);
  switch (task.phase) {
    case "pending":
      return [
        ...own(!!task.paused, "pause", "its `resume` (it is paused)"),
        ...(undosBefore(ledger, task) ? undoCauses(ledger, task) : []),
        ...own(!!refreshRowOf(ledger, task), "task", "the call of its refresh to end"),
        ...own(isDormant(task), "demand", "something to demand it (it is lazy)"),
        ...[...new Set([...unmetNeeds(ledger, task), ...unmetAfter(ledger, task)])].map(rowCause),
      ];
    case "backoff": {
      const left = Math.ceil(backoffLeft(task, now));
      return own(true, "backoff", `its backoff (attempt ${task.attempts + 1} in ${left} ms)`);
    }
    case "ready":
      return [
        ...own(paused, "pause", "the run to be resumed"),
        ...store,
        ...slot,
        ...task.links.uses.flatMap((use) => resourceCause(ledger, task, use)),
        ...(task.links.poolUses ?? []).flatMap((use) => poolCause(use, given.pool?.(use))),
      ];
    case "working":
      return [
        ...(given.isUncalled ? store : []),
        ...own(worker !== undefined, "worker", worker ?? ""),
      ];
    case "blocked": {
      const causes = openReadsOf(ledger, task).map((read) => readCause(ledger, read));
      return [...new Map(causes.map((cause) => [cause.phrase, cause])).values()];
    }
    case "resuming":
      return [...store, ...slot];
    default:
      return [];
  }
}

function explainOutcome(name: string, outcome: Outcome): Explanation {
  let text = "is done";
  if (outcome.state === "failed") text = `failed: ${quoteMessage(describeError(outcome.error))}`;
  if (outcome.state === "cancelled") text = `was cancelled: ${outcome.reason.message}`;
  return { state: outcome.state, waitingFor: [], text: `${quote(name)} ${text}.` };
}

/** Adds what a task's undo or refresh is doing, or how its undo ended. */
function withUndo(
  ledger: Ledger,
  task: TaskRow,
  own: Explanation,
  given: Circumstances,
): Explanation {
  const [row, state, error] = [undoRowOf(ledger, task), undoStateOf(task), undoErrorOf(task)];
  const name = `undo ${task.name}`;
  const atWork = row ?? refreshRowOf(ledger, task);
  let undo = atWork && explain(ledger, atWork, given);
  const holder = refreshHeldBy(ledger, task);
  if (holder) {
    const { phrase, ...cause } = rowCause(holder);
    undo = { state: "done", waitingFor: [cause], text: `Its refresh waits for ${phrase}.` };
  }
  if (state === "done") undo = explainOutcome(name, { state, result: undefined });
  if (state === "failed") undo = explainOutcome(name, { state, error: error?.value });
  return undo ? { ...own, waitingFor: undo.waitingFor, text: `${own.text} ${undo.text}` } : own;
}

/** What a task that waits to be tried again has failed with. */
function lastFailure(task: TaskRow): string {
  const last = task.calls?.latest.value.at(-1);
  if (STATE_OF[task.phase] === "running" || task.attempts === 0 || last?.outcome !== "failed")
    return "";
  return ` Attempt ${last.attempt} failed: ${describeError(last.error)}.`;
}

export function explain(ledger: Ledger, task: TaskRow, given: Circumstances): Explanation {
  if (task.outcome)
    return withUndo(ledger, task, explainOutcome(task.name, task.outcome.value), given);
  const state = STATE_OF[task.phase];
  if (given.inside && state === "running") {
    const { waitingFor, text } = given.inside;
    return { state, waitingFor, text: `${quote(task.name)} waits inside its plan: ${text}` };
  }
  const causes = causesOf(ledger, task, given);
  let text = state === "running" ? `is running attempt ${task.attempts}` : "is about to start";
  if (task.phase === "deciding") {
    text = `is about to have its ${task.links.spec.when ? "`when`" : "keys"} asked`;
  }
  if (task.phase === "stopping") text = "was aborted, and its body has not ended yet";
  if (causes.length > 0) {
    const isQuorum = task.unmet.needs > 0 && task.unmet.spareNeeds > 0;
    const quorum = isQuorum ? `; ${task.unmet.needs} more of its needs will do` : "";
    text = `waits for ${joinSome(causes.map(({ phrase }) => phrase))}${quorum}`;
  }
  const waitingFor = causes.map(({ kind, name }) => ({ kind, name }));
  return { state, waitingFor, text: `${quote(task.name)} ${text}.${lastFailure(task)}` };
}
