import { stateOf } from "../coverage.js";
import { expect } from "../expect.js";
import { concurrencyOf, freeOf, slotsInUse, useOf } from "./capacity.js";
import { deadlineOf, retriesUsed } from "./expectations.js";
import { pieceToUndo } from "./pieces.js";
import { awaitsRefresh, hasRefreshUnderWay, refreshInvariants } from "./refreshes.js";
import { removalsFollowTheRules } from "./removals.js";
import { entryOf, graceOf, listOf, retryOf } from "./scenario.js";
import { hasUndoUnderWay, undoInvariants } from "./undo-invariants.js";

const isSettled = (state) => ["done", "failed", "cancelled"].includes(state);

function noLimitIsExceeded(observed) {
  expect(slotsInUse(observed), "slots in use").toBeLessThanOrEqual(concurrencyOf(observed));
  for (const resource of Object.keys(observed.scenario.options?.resources ?? {})) {
    for (const { name, results } of observed.calls) {
      const { key } = useOf(observed.scenario, name, resource, results);
      expect(freeOf(observed, resource, key), `free ${resource}`).toBeGreaterThanOrEqual(0);
    }
  }
  for (const [resource, pool] of Object.entries(observed.pools))
    expect(pool.limit - pool.used, `free in ${resource}`).toBe(freeOf(observed, resource));
}

function noBodyStartsEarly({ scenario, calls }) {
  for (const { name, results, reportAtStart: report } of calls) {
    const { needs, quorum, after, when, cleanup, undoes } = scenario.tasks[name];
    expect(Object.keys(results), `results of ${name}`).toHaveLength(quorum ?? listOf(needs).length);
    // An undo gets what its piece of work was given, which a rerun may have replaced.
    if (!undoes) expect(report.results).toMatchObject(results);
    const unmet = listOf(after).filter(
      (it) => report.tasks[it] && !isSettled(report.tasks[it].state),
    );
    expect(unmet, `after of ${name}`).toEqual([]);
    if (when) expect(when({ results }), `when of ${name}`).toBe(true);
    expect(cleanup ? ["running", "stopping"] : ["running"]).toContain(report.status);
  }
}

function retriesWaitForBackoff({ scenario, calls }) {
  const previous = new Map();
  for (const call of calls) {
    const { times, delay } = retryOf(scenario.tasks[call.name]);
    const before = previous.get(call.name);
    // Each piece of work has an undo of its own, which counts from the first attempt.
    const last = before?.pieceToUndo?.index === call.pieceToUndo?.index ? before : undefined;
    if (!call.isRepeated) previous.set(call.name, call.resetsAttempts ? undefined : call);
    expect(call.attempt).toBe((last?.attempt ?? 0) + 1);
    if (!last || last.isLost) continue;
    const { endedAt = Infinity, abortDueAt = Infinity } = last;
    const overAt = Math.min(endedAt, abortDueAt + graceOf(scenario, call.name));
    expect(call.startedAt, `retry of ${call.name}`).toBeGreaterThanOrEqual(overAt + delay);
    expect(retriesUsed({ calls }, call)).toBeLessThanOrEqual(times);
  }
}

function failuresUseAllRetries(observed, report) {
  const { scenario, latest, forcedStates } = observed;
  for (const [name, { state }] of Object.entries(report.tasks)) {
    const call = latest(name);
    const mayRetry = ["running", "paused"].includes(call?.statusAtEnd);
    const isForced = forcedStates.has(name) || observed.clock.now() >= deadlineOf(observed, name);
    if (state !== "failed" || !mayRetry || !call.threw || isForced) continue;
    const { times } = retryOf(scenario.tasks[name]);
    expect(retriesUsed(observed, call), `retries of ${name}`).toBe(times);
  }
}

function signalsAbortWhenDue({ calls }) {
  for (const { name, signal, abortDueAt } of calls) {
    expect(signal.aborted, `signal of ${name}`).toBe(abortDueAt !== undefined);
  }
}

function allSourcesAgree({ run, live, announced, forcedStates }, report) {
  for (const [name, { state, attempts, progress }] of Object.entries(report.tasks)) {
    const snapshot = run.task(name).actor.getSnapshot();
    const { context } = snapshot;
    expect({
      name,
      states: [
        stateOf(snapshot).split(".")[0],
        run.task(name).state,
        announced.get(name) ?? "waiting",
      ],
      bodies: live().filter((call) => call.name === name).length,
      context: [context.attempts, context.progress, context.result, context.error],
    }).toEqual({
      name,
      states: [state, state, state],
      bodies: state === "running" ? 1 : 0,
      context: [attempts, progress, report.results[name], report.errors[name]],
    });
    if (forcedStates.has(name) && state !== "running")
      expect(state, name).toBe(forcedStates.get(name));
  }
}

function subscribersMissNothing({ scenario, run, topicLogs }) {
  for (const [topic, { sent, received }] of topicLogs) {
    const { history = Infinity } = scenario.options.topics[topic];
    const late = [];
    run.subscribe(topic, (value) => late.push(value)).unsubscribe();
    expect({ received, late }, topic).toEqual({ received: sent, late: sent.slice(-history) });
  }
}

function missedEventsAreReported({ calls }, report) {
  for (const { name, missed } of calls)
    if (missed) expect(report.tasks[name].missed, `missed by ${name}`).toEqual(missed);
}

/** A result that is shown, and a body that is at work, have the values that hold now. */
function nothingIsStale({ scenario, latest, input, forcedStates }, report) {
  for (const [name, { state }] of Object.entries(report.tasks)) {
    const call = latest(name);
    const counts = state === "done" || (state === "running" && !call.signal.aborted);
    if (!counts || forcedStates.has(name)) continue;
    const { readsField } = scenario.tasks[name];
    expect(report.results, `results of ${name}`).toMatchObject(call.results);
    expect(call.fieldValue, `input of ${name}`).toBe(readsField && input[readsField]);
    expect(call.isOutdated, `${name} was rerun`).toBe(false);
  }
}

function previousResultsAreKept({ run, previous }, report) {
  for (const [name, { state }] of Object.entries(report.tasks)) {
    const expected = state === "done" ? undefined : previous.get(name);
    expect(run.task(name).previous, `previous of ${name}`).toEqual(expected);
  }
}

function checkpointsReachTheNextCall({ calls }) {
  for (const { name, resumeFrom, checkpoint } of calls)
    expect(resumeFrom, `resumeFrom of ${name}`).toBe(checkpoint);
}

/** A suspended run is paused until its aborted bodies have ended. */
const isSuspended = ({ scenario, live }) =>
  !!scenario.isNested && live().some(({ isRepeated }) => isRepeated);

function pausesHold(observed, report) {
  const { isPaused, pausedTasks, live } = observed;
  expect(report.status).not.toBe(isPaused || isSuspended(observed) ? "running" : "paused");
  for (const name of pausedTasks) {
    expect(report.tasks[name].state, name).not.toBe("ready");
    expect(live().filter((call) => call.name === name && !call.signal.aborted)).toEqual([]);
  }
}

/** A reader that is streaming takes each event at once, so only one that has not begun can lag. */
function publishersWaitForRoom({ scenario, calls, latest }, report) {
  for (const [topic, { buffer }] of Object.entries(scenario.options?.topics ?? {})) {
    const lags = ([name, { state }]) =>
      listOf(scenario.tasks[name].in).includes(topic) &&
      !isSettled(state) &&
      !latest(name)?.hasStreamed;
    if (!buffer || !Object.entries(report.tasks).some(lags)) continue;
    const accepted = calls.reduce((sum, call) => sum + call.acceptedEvents, 0);
    expect(accepted, `unread in ${topic}`).toBeLessThanOrEqual(buffer);
  }
}

function deadlinesAreKept(observed, report) {
  for (const [name, { state }] of Object.entries(report.tasks)) {
    if (state === "waiting" || state === "ready")
      expect(observed.clock.now(), `deadline of ${name}`).toBeLessThan(deadlineOf(observed, name));
  }
}

function isTrueCause(observed, report, task, { kind, name }) {
  const { needs, after, in: reads, uses, lazy, does = [] } = observed.scenario.tasks[task];
  const used = does.map(({ name, topic }) => name ?? topic);
  const isNamed = [needs, after, reads, used].flatMap(listOf).includes(name);
  const { undoes } = observed.scenario.tasks[entryOf(name ?? "")] ?? {};
  if (kind === "task" && undoes) return /waiting|running/.test(report.tasks[undoes].undo);
  if (kind === "task") return isNamed && !isSettled(report.tasks[name].state);
  if (kind === "topic") return isNamed && !observed.closed.has(name);
  if (kind === "slot") return slotsInUse(observed) === concurrencyOf(observed);
  if (kind === "pause") return report.status === "paused" || observed.pausedTasks.has(task);
  if (kind === "demand") return lazy;
  if (kind === "backoff") return report.tasks[task].attempts > 0 && observed.clock.pending > 0;
  // A resource is short for this task, or for another that is ready and may have reserved it.
  function isShortFor([other, { state, undo }]) {
    if (state !== "ready" && undo !== "waiting") return false;
    const { results } = undo ? pieceToUndo(observed, `undo ${other}`, 1).given : report;
    const { amount, key } = useOf(observed.scenario, other, name, results);
    return amount > freeOf(observed, name, key);
  }
  return kind === "resource" && name in uses && Object.entries(report.tasks).some(isShortFor);
}

function everyWaitIsExplained(observed, report) {
  for (const [task, { state, undo }] of Object.entries(report.tasks)) {
    const { waitingFor, text } = observed.run.explain(task);
    const isReading = observed.live().some(({ name, reads }) => name === task && reads > 0);
    expect(waitingFor.length > 0, text).toBe(
      state === "waiting" ||
        state === "ready" ||
        undo === "waiting" ||
        isReading ||
        awaitsRefresh(observed, task),
    );
    const untrue = waitingFor.filter((cause) => !isTrueCause(observed, report, task, cause));
    expect(untrue, text).toEqual([]);
  }
}

function nothingHangs(observed, report) {
  const { scenario, live, clock, closed, isAccepting, finalReport, pausedTasks } = observed;
  const isOver =
    !isAccepting &&
    !hasUndoUnderWay(report) &&
    !hasRefreshUnderWay(observed) &&
    Object.values(report.tasks).every(({ state }) => isSettled(state));
  expect(isSettled(report.status), "the run has ended").toBe(isOver);
  expect(finalReport).toEqual(isOver ? report : undefined);
  if (isOver) return expect(clock.pending, "timers left behind").toBe(0);
  const hasOpenTopic = Object.entries(scenario.options?.topics ?? {}).some(
    ([topic, { external }]) => external && !closed.has(topic),
  );
  const isWorking = live().some(({ reads }) => reads === 0);
  const isPaused = report.status === "paused" || pausedTasks.size > 0;
  const canMove = isWorking || clock.pending > 0 || isPaused || hasOpenTopic || isAccepting;
  expect(canMove, "something can still move the run on").toBe(true);
}

/** What holds of any run at rest, going by the plan's definition and what its bodies saw. */
export const invariants = [
  noLimitIsExceeded,
  noBodyStartsEarly,
  retriesWaitForBackoff,
  failuresUseAllRetries,
  signalsAbortWhenDue,
  allSourcesAgree,
  subscribersMissNothing,
  missedEventsAreReported,
  nothingIsStale,
  previousResultsAreKept,
  checkpointsReachTheNextCall,
  pausesHold,
  everyWaitIsExplained,
  publishersWaitForRoom,
  deadlinesAreKept,
  nothingHangs,
  removalsFollowTheRules,
  ...refreshInvariants,
  ...undoInvariants,
];
