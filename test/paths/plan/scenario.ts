/** A task's definition, with these fields in place of `run`. */
interface ScenarioTask {
  /** What each attempt may do, in order. */
  does?: object[];
  /** How an attempt may end, at any point. Default: it returns its name, or throws. */
  ends?: object[];
  /** The field of the input that each call reads as it starts. */
  readsField?: string;
  /** What its body is. Default: a function. */
  body?: "actor" | "plan" | "worker";
  /** It is left out of the plan, for an `add` or an `adds` to bring in. */
  added?: boolean;
  /** Set by `undoable`: on a task that has an undo, and on the entry for that undo. */
  hasUndo?: true;
  undoes?: string;
  /** Set by `refreshable`, on the entry for a task's refreshes. */
  refreshes?: string;
  [field: string]: unknown;
}

/** A small plan, all that may happen to it, and what must result. */
export interface Scenario {
  options?: object;
  input?: object;
  /**
   * Set if the real run is the only task of an outer plan, which gets `cancel`, `crash` and `suspend`.
   * The model is still that of the plan alone, since nesting must change nothing.
   */
  isNested?: true;
  /** Set if a body that outlasts its grace never ends. Default: it may return at any later point. */
  hasNoLateEnds?: true;
  tasks: Record<string, ScenarioTask>;
  /** What the user may ask at any point, as often as they like unless it `isMadeOnce`. */
  commands?: object[];
  /** Every way that the run can end: its status, then each task's state, reason code or "absent". */
  outcomes: string[];
  /** Every order in which bodies can start. "a@10" is a start at 10 ms, and "a" one at 0. */
  starts?: string[];
  /** Every answer that a body's read can get, and every refusal of an `add`. Default: none. */
  answers?: string[];
}

export const gets = (topic) => ({ action: "gets", topic });
export const streams = (topic) => ({ action: "streams", topic });
export const leaves = { action: "leaves" };
export const publishes = (topic, value) => ({ action: "publishes", topic, value });
export const adds = (name) => ({ action: "adds", name });
export const checkpoints = (value) => ({ action: "checkpoints", value });
export const reports = (progress) => ({ action: "reports", progress });

/** The worker that has the call is lost, and another makes it again. */
export const changesWorker = { action: "changesWorker" };

/** With no value, a body returns its own name. */
export const returns = (value?) => ({ state: "done", value });
/** What a body returns after the run has stopped waiting for it. */
export const LATE_RESULT = "late";
export const throws = { state: "failed" };

/** A task whose body never throws. */
export const succeeds = (fields = {}) => ({ ends: [returns()], ...fields });

/** The entry of `tasks` that stands for a row. Each piece of work has a row for its undo: "undo a (2)". */
export const entryOf = (row) => row.replace(/ \(\d+\)$/, "");

/** A task with an undo, and an entry that stands for that undo, whose calls are named "undo a". */
export function undoable(name, task, undo = {}) {
  const { needs, uses, retry, timeout } = task;
  const shared = { needs, uses, retry, timeout, cleanup: true, added: true, undoes: name };
  return { [name]: { ...task, hasUndo: true }, [`undo ${name}`]: { ...shared, ...undo } };
}

/** A task, and an entry that stands for its refreshes, whose calls are named "refresh a". */
export const refreshable = (name, task, refresh = {}) => ({
  [name]: task,
  [`refresh ${name}`]: { ...task, added: true, refreshes: name, ...refresh },
});

export const cancel = { type: "cancel" };
export const cancelWithoutAbort = { type: "cancel", abort: false };
export const rerun = (name) => ({ type: "task.rerun", name });
export const retry = (name) => ({ type: "task.retry", name });
export const refresh = (name) => ({ type: "task.refresh", name });
export const remove = (name) => ({ type: "task.remove", name });
/** Lets a command that is made once be made a second time. */
export const twice = (command) => [command, { ...command, isSecond: true }];
export const update = (input) => ({ type: "update", input });
export const pauseTask = (name) => ({ type: "task.pause", name });
export const resumeTask = (name) => ({ type: "task.resume", name });
export const pause = { type: "pause" };
export const resume = { type: "resume" };
export const close = { type: "close" };
/** `run.add`, and the same as an event to the plan's actor. */
export const add = (task) => ({ type: "add", task });
export const sendAdd = (task) => ({ type: "add", task, asEvent: true });
/** Saves the run, stops its actor, and starts another run from the save. */
export const reload = { type: "reload" };

/** The same, but the run goes on as it stood. */
export const crash = { type: "crash" };
/** Stops a machine that invokes the plan, and starts it again later, as React's `<Activity>` does. */
export const restart = { type: "restart" };
/** Pauses the outer task of a nested run, and resumes it at once. */
export const suspend = { type: "suspend" };

/** Repeating one of these would lead to new states for ever. */
export const isMadeOnce = ({ type }) =>
  [
    "publish",
    "reload",
    "crash",
    "restart",
    "suspend",
    "update",
    "task.rerun",
    "task.retry",
    "task.refresh",
    "task.remove",
    "task.pause",
  ].includes(type);

export const listOf = (names) => [names ?? []].flat();

export const startOf = (name, at) => (at > 0 ? `${name}@${at}` : name);

/** Nothing can be known of an actor once it is stopped, so none is waited for. */
export const graceOf = ({ tasks, options }, task) =>
  tasks[task].body === "actor" ? 0 : (options?.grace ?? 5000);

export const retryOf = ({ retry = 0 }) =>
  typeof retry === "number" ? { times: retry, delay: 0 } : retry;
