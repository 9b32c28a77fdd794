// What a refresh must do, going by the documented rules and by what the bodies saw.

import { latestOf } from "../../../machines/plan/reruns/hooks.js";
import { taskNamed } from "../../../machines/plan/state/ledger.js";
import { expect } from "../expect.js";
import { dependentsOf, hasStopped, noteRerun, noteRetry } from "./expectations.js";
import { retryOf } from "./scenario.js";

const isSettled = ({ state }) => ["done", "failed", "cancelled"].includes(state);

/** The calls of a task and of its refreshes. */
const callsOf = (calls, task) =>
  calls.filter(({ name }) => [task, `refresh ${task}`].includes(name));

/** Those that ended by themselves. */
const endedCallsOf = (calls, task) =>
  callsOf(calls, task).filter((it) => it.endedAt !== undefined && it.abortDueAt === undefined);

const isLastAttempt = ({ scenario }, { name, threw, attempt }) =>
  !threw || attempt > retryOf(scenario.tasks[name]).times;

/** A refresh is served by the first call after its task has settled, with the retries of that call. */
function isServed(observed, { task, callsBefore }) {
  const later = callsOf(observed.calls.slice(callsBefore), task);
  const first = later.findIndex(({ attempt }) => attempt === 1);
  const isOver = (call) => call.endedAt !== undefined && isLastAttempt(observed, call);
  return first >= 0 && later.slice(first).some(isOver);
}

/** `ask` gives the command, and returns its promise. */
export function noteRefresh(observed, task, ask) {
  const callsBefore = isSettled(observed.run.task(task)) ? observed.calls.length : Infinity;
  const refresh = { task, callsBefore, isResolved: false };
  noteRetry(observed, task);
  ask().then(() => {
    refresh.isResolved = true;
  });
  observed.refreshes.push(refresh);
}

export const hasRefreshUnderWay = (observed) =>
  hasStopped(observed)
    ? observed.live().some(({ name }) => observed.scenario.tasks[name].refreshes)
    : observed.refreshes.some((it) => !isServed(observed, it));

/** Whether a task is done, and the call that is to refresh it has yet to start. */
export const awaitsRefresh = (observed, task) =>
  !hasStopped(observed) &&
  observed.run.task(task).state === "done" &&
  callsOf(observed.live(), task).length === 0 &&
  observed.refreshes.some((it) => it.task === task && !isServed(observed, it));

function noteOtherResult(observed, task) {
  const { tasks } = observed.run.report();
  for (const name of noteRerun(observed, dependentsOf(observed.scenario, task), false)) {
    // Its ending may have come along with that of the refresh.
    const call = observed.latest(name);
    const hasJustReturned = tasks[name].state === "running" && call.abortDueAt === undefined;
    if (hasJustReturned) observed.previous.set(name, call.returned);
    if (hasJustReturned || tasks[name].state === "done") observed.setGoing.add(name);
  }
}

/** Called when bodies have ended, and before the run knows. */
export function noteEndings(observed, endings) {
  if (observed.refreshes.length === 0 || hasStopped(observed)) return;
  for (const { task: name, state, result } of endings) {
    const call = observed.latest(name);
    if (call.abortDueAt !== undefined || !isLastAttempt(observed, call)) continue;
    const { refreshes } = observed.scenario.tasks[name];
    for (const it of observed.refreshes.filter(({ task }) => task === name))
      it.callsBefore = Math.min(it.callsBefore, observed.calls.length);
    const isAwaited = observed.refreshes.some((it) => it.task === name && !isServed(observed, it));
    if (refreshes) call.resetsAttempts = true;
    else if (state === "done") observed.setGoing.delete(name);
    else if (isAwaited) noteRerun(observed, [name], true);
    if (refreshes && state === "done" && result !== observed.run.report().results[refreshes])
      noteOtherResult(observed, refreshes);
  }
}

function aRefreshedTaskStaysDone({ scenario, run, live }, report) {
  for (const { name, signal } of live()) {
    const { refreshes: task } = scenario.tasks[name];
    if (!task || signal.aborted) continue;
    expect([report.tasks[task].state, run.task(task).isRefreshing], task).toEqual(["done", true]);
  }
}

/** A failure leaves the result, and sets `lastError` until a call succeeds. */
function theLatestCallsCount({ refreshes, calls, run }, report) {
  for (const { task } of refreshes) {
    const ended = endedCallsOf(calls, task);
    if (report.tasks[task].state !== "done") continue;
    const result = ended.findLast(({ threw }) => !threw).returned;
    expect(report.results[task], `result of ${task}`).toBe(result);
    const { threw, name } = ended.at(-1);
    expect(run.task(task).lastError, `lastError of ${task}`).toBe(
      threw ? `${name} broke` : undefined,
    );
  }
}

/** Only a task that a refresh has set going shows its old result while it runs again. */
function dependentsKeepTheirValues({ refreshes, run, setGoing, previous }, report) {
  if (refreshes.length === 0) return;
  const { ledger } = run.actor.getSnapshot().context;
  for (const [name, task] of Object.entries(report.tasks)) {
    if (isSettled(task)) continue;
    expect(
      [latestOf(taskNamed(ledger, name))?.value, run.task(name).isRefreshing],
      `latest of ${name}`,
    ).toEqual(setGoing.has(name) ? [previous.get(name), true] : [undefined, false]);
  }
}

/** The promise waits for its own call and for what that sets going, and for nothing else. */
function refreshesResolveWhenDue(observed, report) {
  for (const refresh of observed.refreshes) {
    const { task, isResolved } = refresh;
    const isIdle = Object.values(report.tasks).every(isSettled);
    if (observed.finalReport || (isIdle && isServed(observed, refresh)))
      expect(isResolved, `the refresh of ${task} has resolved`).toBe(true);
    if (!isResolved || hasStopped(observed)) continue;
    expect(isServed(observed, refresh), `the refresh of ${task} had its call`).toBe(true);
    if (observed.refreshes.length > 1) continue;
    const unsettled = [...observed.setGoing].filter((name) => !isSettled(report.tasks[name]));
    expect(unsettled, `set going by ${task}`).toEqual([]);
  }
}

export const refreshInvariants = [
  aRefreshedTaskStaysDone,
  theLatestCallsCount,
  dependentsKeepTheirValues,
  refreshesResolveWhenDue,
];
