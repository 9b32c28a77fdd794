// Notes what each event means for a real run, going by the documented rules and not by the model.
import { listOf, retryOf } from "./scenario.js";

const FORCED_STATES = {
  "task.cancel": "cancelled",
  "task.resolve": "done",
  "task.reject": "failed",
};

export const createExpectations = ({ options, input }) => ({
  /** The state that a command or the last attempt's timeout forces on a task. The first one stands. */
  forcedStates: new Map(),
  /** The topics that were closed from outside. */
  closed: new Set(),
  /** Whether the plan is open or live, and has been neither closed nor cancelled. */
  isAccepting: !!(options?.open || options?.live),
  /** Whether bodies that are at work go on when the run stops. */
  letsBodiesFinish: options?.onFailure === "finish",
  input,
  isPaused: false,
  pausedTasks: new Set(),
  /** By task: the value for its next call, and its result from before a rerun. */
  checkpoints: new Map(),
  previous: new Map(),
  /** The refreshes that were asked for, and the tasks that one has set going. */
  refreshes: [],
  setGoing: new Set(),
  /** For each task that `remove` was called on: whether it should be gone. */
  removed: new Map(),
});

export const hasStopped = ({ run }) => !["running", "paused"].includes(run.status);

function forceState({ forcedStates }, task, state) {
  if (!forcedStates.has(task)) forcedStates.set(task, state);
}

export function dependentsOf({ tasks }, name) {
  const { out = [] } = tasks[name];
  const sources = [name, ...listOf(typeof out === "string" ? out : Object.values(out))];
  const isDependent = ({ needs, after, in: reads }) =>
    [needs, after, reads].flatMap(listOf).some((it) => sources.includes(it));
  const isTask = (other) => !tasks[other].undoes && !tasks[other].refreshes;
  return Object.keys(tasks).filter((other) => isTask(other) && isDependent(tasks[other]));
}

/** Gives the tasks that start over. */
export function noteRerun(observed, roots, keepsCheckpoint) {
  const { scenario, calls, run, clock } = observed;
  const { tasks, results } = run.report();
  const affected = new Set(roots);
  for (const name of affected) {
    const own = calls.filter((call) => [name, `refresh ${name}`].includes(call.name));
    if (own.length === 0 && /waiting|ready/.test(tasks[name].state)) continue;
    for (const dependent of dependentsOf(scenario, name)) affected.add(dependent);
    for (const call of own) {
      Object.assign(call, { resetsAttempts: true, isRepeated: false });
      call.isOutdated ||= roots.includes(name);
      if (observed.live().includes(call)) call.abortDueAt ??= clock.now();
    }
    if (name in results) observed.previous.set(name, results[name]);
    if (!keepsCheckpoint) observed.checkpoints.delete(name);
  }
  return affected;
}

/** A retry takes the failed tasks that its task needs, and does nothing to one that has not failed. */
export function noteRetry(observed, name) {
  const { tasks } = observed.run.report();
  const hasFailed = (task) => /failed|cancelled/.test(tasks[task].state);
  const roots = new Set([name].filter(hasFailed));
  for (const root of roots) {
    observed.forcedStates.delete(root);
    for (const need of listOf(observed.scenario.tasks[root].needs).filter(hasFailed))
      roots.add(need);
  }
  noteRerun(observed, [...roots], true);
}

function notePause(observed, name) {
  observed.pausedTasks.add(name);
  for (const call of observed.live()) {
    if (call.name !== name || call.abortDueAt !== undefined) continue;
    Object.assign(call, { abortDueAt: observed.clock.now(), isRepeated: true });
  }
}

function noteSuspend(observed) {
  for (const call of observed.live())
    if (call.abortDueAt === undefined)
      Object.assign(call, { abortDueAt: observed.clock.now(), isRepeated: true });
}

function noteUpdate(observed, input) {
  const hasReadOld = (call) => {
    const { readsField } = observed.scenario.tasks[call.name];
    return readsField && call.fieldValue !== input[readsField];
  };
  const readers = observed.calls.filter(hasReadOld).map(({ name }) => name);
  observed.input = input;
  noteRerun(observed, readers, false);
}

/** The process that the run is in goes away, and with it every body. */
function dropLiveCalls(observed) {
  for (const call of observed.calls) call.isDropped ||= call.endedAt === undefined;
  for (const call of observed.live()) {
    call.abortDueAt ??= observed.clock.now();
    call.endedAt = observed.clock.now();
  }
}

function noteReload(observed) {
  for (const [name, { state }] of Object.entries(observed.run.report().tasks)) {
    const isHandled = state === "failed" && observed.scenario.tasks[name].optional;
    const isKept = isHandled || state === "done" || state === "waiting";
    if (!isKept && observed.latest(name)) observed.latest(name).resetsAttempts = true;
  }
  dropLiveCalls(observed);
  observed.forcedStates.clear();
}

function noteCrash(observed) {
  for (const call of observed.live()) call.isLost = call.abortDueAt === undefined;
  dropLiveCalls(observed);
}

function noteRestart(observed) {
  for (const call of observed.live()) call.isRepeated ||= call.abortDueAt === undefined;
  dropLiveCalls(observed);
}

/** Called just before the command is given. */
export function noteCommand(observed, { type, name, topic, value, input, abort }) {
  if (type === "publish") observed.topicLogs.get(topic).sent.push(value);
  if (type === "closeTopic") observed.closed.add(topic);
  if (type === "close" || type === "cancel") observed.isAccepting = false;
  if (type === "cancel" && (abort !== false || !hasStopped(observed)))
    observed.letsBodiesFinish = abort === false;
  if (type in FORCED_STATES) forceState(observed, name, FORCED_STATES[type]);
  if (["pause", "resume", "reload"].includes(type)) observed.isPaused = type === "pause";
  if (type === "task.resume") observed.pausedTasks.delete(name);
  if (type === "reload") noteReload(observed);
  if (type === "crash") noteCrash(observed);
  if (type === "restart") noteRestart(observed);
  if (hasStopped(observed)) return;
  if (type === "task.pause") notePause(observed, name);
  if (type === "suspend") noteSuspend(observed);
  if (type === "update") noteUpdate(observed, input);
  if (type === "task.retry") noteRetry(observed, name);
  if (type !== "task.rerun") return;
  const affected = noteRerun(observed, [name], observed.run.task(name).state === "failed");
  for (const task of affected) observed.setGoing.delete(task);
}

export function noteAction(observed, { task, action, topic, value }) {
  const { history = Infinity } = observed.scenario.options?.topics?.[topic] ?? {};
  const missed = observed.topicLogs.get(topic)?.sent.length - history;
  if (action === "streams" && missed > 0) observed.latest(task).missed = { [topic]: missed };
  if (action === "checkpoints") observed.checkpoints.set(task, value);
}

export const deadlineOf = ({ scenario, calls }, name) =>
  (calls.find((call) => call.name === name)?.startedAt ?? Infinity) +
  (scenario.tasks[name].deadline ?? Infinity);

/** How many retries a task had used up as this call started. A call that a crash took uses none. */
export function retriesUsed({ calls }, call) {
  const earlier = calls.slice(0, calls.indexOf(call)).filter(({ name }) => name === call.name);
  const attempts = earlier.filter(({ isRepeated }) => !isRepeated);
  return attempts.slice(attempts.length - call.attempt + 1).filter(({ isLost }) => !isLost).length;
}

/** Called once all that follows from an event has happened. */
export function noteDueAborts(observed) {
  const { scenario, clock } = observed;
  const abortsAll = hasStopped(observed) && !observed.letsBodiesFinish;
  for (const call of observed.live()) {
    const definition = scenario.tasks[call.name];
    const { cleanup, timeout = Infinity } = definition;
    const isLate = call.abortDueAt === undefined && clock.now() >= call.startedAt + timeout;
    if (isLate && retriesUsed(observed, call) >= retryOf(definition).times)
      forceState(observed, call.name, "failed");
    if (clock.now() >= deadlineOf(observed, call.name)) forceState(observed, call.name, "failed");
    if (isLate || observed.forcedStates.has(call.name) || (abortsAll && !cleanup))
      call.abortDueAt ??= clock.now();
  }
}
