import type { SavedEdges } from "../state/edges.js";
import { hash } from "../state/structures/hash.js";
import { isError } from "../state/value-kinds.js";

// Format 1. What is written here must stay readable by every later version: `test/fixtures/saves`.

/** A user's value in a save. */
export interface SavedValue {
  value?: unknown;
  /** Set for a string, a finite number, a boolean or `null`, which the checksum then covers. */
  plain?: true;
  /** Set for an `Error`, of which JSON keeps nothing and a structured clone not the code. */
  error?: { name: string; message: string; code?: string };
}

export interface SavedTask {
  name: string;
  edges: SavedEdges;
  /** `todo` and `backoff` run again. */
  state: "todo" | "backoff" | "done" | "failed" | "cancelled" | "forgotten";
  /** Set if it was added while running. `by` is the task whose body added it. */
  added?: { by?: string };
  /** Its result, its error, or the reason for its cancellation. */
  outcome?: SavedValue;
  /** Set for a failure that did not fail the run. */
  handled?: true;
  /** Set for an added `todo` that was skipped or cancelled: how it stays if it cannot run again. */
  dropped?: { code: string; message: string };
  /** Set for a lazy task that was started, or demanded from outside. */
  demanded?: true;
  /** Set if `setPriority` changed it. */
  priority?: number;
  attempts?: number;
  startedAt?: number;
  endedAt?: number;
  retryAt?: number;
}

export interface SavedTopic {
  name: string;
  external: boolean;
  /** Whether `closeTopic` or `close` closed it. */
  shut: boolean;
  /** How many events had left its history. */
  trimmed: number;
  events: (SavedValue & { by?: string })[];
  /** Set if its readers hold places in it. */
  buffered?: true;
  /** Set if a task that may have published to it has been forgotten. */
  forgotten?: true;
}

/** What `run.save()` returns: plain data, which holds the run's values by reference. */
export interface SavedRun {
  format: 1;
  /** The plan's id, as a label. */
  plan: string;
  input: SavedValue;
  /** Whether `close` was called. */
  closed: boolean;
  /** The highest number that a name of the form `task-7` has had, if any has. */
  lastNumber?: number;
  tasks: SavedTask[];
  topics: SavedTopic[];
  /** Rate-limited units in use, and when they return. */
  windows: { resource: string; key?: string; amount: number; at: number }[];
  /** What the fields above do not say of how the run stood. It is absent if they say all. */
  state?: SavedState;
  checksum: number;
}

// Format 2 is a run as it stood. A save has it as a difference from its format 1 fields.

export interface StoredCounts {
  /** Set if its body was at work. */
  lost?: true;
  /** How many of its earlier attempts were lost. */
  lostCalls?: number;
  /** For `maxRestarts`: the crashes in a row so far, and whether one now would count. */
  crashes?: number;
  atWork?: true;
}

export interface SavedCall {
  attempt: number;
  startedAt: number;
  endedAt?: number;
  outcome?: "done" | "failed" | "aborted" | "lost";
  error?: { name: string; message: string; code?: string | number };
}

export interface StoredUndo extends StoredCounts {
  state: "todo" | "done" | "failed";
  attempts?: number;
  error?: SavedValue;
}

/** A run of a nested plan. It has a checksum of its own, and `leftOut` if it could not be stored whole. */
export interface SavedNested {
  id: number;
  value?: (StoredRun & { checksum?: number; leftOut?: unknown }) | undefined;
}

/** One piece of a task's work. */
export interface StoredPiece {
  /** What its call returned, if that is known. `outcome` stands for the task's result. */
  result?: SavedValue | "outcome";
  /** What its call was given. Without them, that is the run's input and the results of its `needs`. */
  input?: SavedValue;
  results?: SavedValue;
  keys?: [resource: string, key: string][];
  since?: number;
  until?: number;
  outdated?: true;
  /** Set if there is nothing left to undo, and only a failure to report. */
  noWork?: true;
  nested?: SavedNested;
  nestedError?: SavedValue;
  undo?: StoredUndo;
}

/**
 * A task as it stood. A failed or cancelled one has that state, and an unsettled one its attempts.
 */
export interface StoredTask extends SavedTask, StoredCounts {
  paused?: true;
  passedWhen?: true;
  checkpoint?: SavedValue;
  /** How far it had got, for a task with a checkpoint. */
  progress?: number;
  /** The `cause` of its cancellation. `run` stands for that of the run's outcome. */
  cause?: SavedValue | "run";
  /** Set if its outcome was decided, but its aborted body had not ended, so no topic had had it. */
  unsent?: true;
  /** Set for a task that a body was still to add again. */
  awaited?: true;
  missed?: Record<string, number>;
  /** The event with which its next call goes on, of each buffered topic. */
  cursors?: { topic: string; next: number }[];
  /** The fields of the input that it had read, if that is known. */
  inputReads?: string[];
  /** Set for an added task whose result the body that added it has read. */
  readByAdder?: true;
  /** Set for an added task that has anything to undo. */
  undoable?: true;
  calls?: SavedCall[];
  /** The run of its nested plan that it goes on with. */
  nested?: SavedNested;
  /** Set if that run, or that of a piece, is stopping or is to be undone at once. */
  nestedStops?: true;
  /** Its work, oldest first. */
  pieces?: StoredPiece[];
  reliedOn?: string[];
  readBy?: string[];
  /** These three and `undo` are what version 0.2 knows in place of `pieces`. */
  work?: SavedValue;
  workGiven?: { input: SavedValue; results: SavedValue };
  nestedUndoError?: SavedValue;
  /** Counts the reruns with other inputs: its own, and its adder's when it was added. */
  inputsVersion?: number;
  adderVersion?: number;
  shared?: true;
  /** Set for a done task whose refresh had not ended. */
  refreshing?: true;
  /** The result that a refresh is replacing, for a task that is not done. */
  latest?: SavedValue;
  /** The tasks that a deploy has put before it since it was done. */
  gates?: { name: string; isNeeded: boolean }[];
  /** What its body was waiting to read, if that is an external topic or it has a deadline. */
  waitsOn?: string[];
  /** When that wait was answered, and how much later its deadline has become through restarts. */
  answeredAt?: number;
  extension?: number;
  undo?: StoredUndo;
}

export interface StoredStatus {
  paused?: true;
  /** The first unhandled failure, with its `task`, or the cancellation. */
  outcome?: { task?: string; cause: SavedValue };
  stopped?: true;
  /** Set for a stopped run that had started no body. */
  unstarted?: true;
  undoing?: true;
  /** The tasks that had work to undo when they were dropped. */
  dropped?: string[];
}

export interface SavedState extends StoredStatus {
  /** It is 3 only for a run that a reader of format 2 would get wrong. */
  format: 2 | 3;
  /** The fields that differ, of the tasks and topics that do. */
  tasks: (Partial<StoredTask> & { name: string })[];
  topics: SavedTopic[];
}

/** A whole run as it stood. */
export interface StoredRun extends StoredStatus, Omit<SavedRun, "format" | "state" | "checksum"> {
  tasks: StoredTask[];
}

export function packValue(value: unknown): SavedValue {
  if (value === undefined) return {};
  if (isError(value)) {
    const { code } = value as { code?: unknown };
    const error = { name: String(value.name), message: String(value.message) };
    return { value, error: typeof code === "string" ? { ...error, code } : error };
  }
  const plain = ["string", "boolean"].includes(typeof value) || Number.isFinite(value);
  return plain || value === null ? { value, plain: true } : { value };
}

/** What a save needs to know that is not in the ledger. */
export interface SaveSettings {
  readonly paused?: boolean | undefined;
  inputReadsOf?(task: number): string[] | undefined;
  /** Makes what was thrown fit for saving. Default: it is kept as it is. */
  prune?(thrown: unknown): unknown;
  /** Whether to note the calls that a crash would count against `maxRestarts`. */
  readonly countsCrashes?: boolean | undefined;
}

export interface SaveOptions extends SaveSettings {
  readonly input: unknown;
  storeNested(state: {
    readonly id: number;
    readonly run?: object;
    readonly stored?: StoredRun | undefined;
  }): SavedNested;
}

/**
 * Whether a reader of format 2 would lose work of this task, since it knows of one piece only, or
 * would run forwards a nested plan that is being undone.
 */
export const needsFormat3 = ({ pieces = [], nestedStops }: StoredTask): boolean =>
  !!nestedStops || pieces.filter((it) => !it.noWork && it.undo?.state !== "done").length > 1;

export const packThrown = (thrown: unknown, { prune }: SaveSettings): SavedValue =>
  packValue(prune ? prune(thrown) : thrown);

export function unpackValue({ value, error }: SavedValue): unknown {
  if (!error) return value;
  const whole = isError(value) ? value : Object.assign(new Error(error.message), value);
  for (const [key, kept] of Object.entries(error)) {
    // As in a thrown error, the name and the message are not among its keys.
    const property = {
      value: kept,
      enumerable: key === "code",
      writable: true,
      configurable: true,
    };
    if (Reflect.get(whole, key) !== kept) Reflect.defineProperty(whole, key, property);
  }
  return whole;
}

/** Covers all but the insides of users' objects, and does not depend on the order of keys. */
export function checksumOf(save: Omit<SavedRun, "checksum"> | StoredRun): number {
  const canonical = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map(canonical);
    const record = part as Record<string, unknown>;
    const covered = (key: string): boolean =>
      key !== "checksum" && (key !== "value" || !!record.plain) && record[key] !== undefined;
    const keys = Object.keys(record).filter(covered).sort();
    return { keys, values: keys.map((key) => canonical(record[key])) };
  };
  return hash(JSON.stringify(canonical(save)));
}

export const isEmptyState = ({ tasks, topics, ...status }: Omit<SavedState, "format">): boolean =>
  tasks.length + topics.length + Object.keys(status).length === 0;

/** A paused run's save as it would be without the pause. */
export function withoutPause({ state, ...save }: SavedRun): SavedRun {
  const { paused: _, format, ...rest } = state as SavedState;
  const unpaused = isEmptyState(rest) ? save : { ...save, state: { format, ...rest } };
  return { ...unpaused, checksum: checksumOf(unpaused) };
}
