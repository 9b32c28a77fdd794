import { expect } from "vitest";
import { stateOf } from "../coverage.js";
import { concurrencyOf, freeOf, slotsInUse } from "./capacity.js";
import { graceOf, retryOf } from "./scenario.js";

const isSettled = (state) => ["done", "failed", "cancelled"].includes(state);
const listOf = (names) => [names ?? []].flat();

function noLimitIsExceeded(theatre) {
  expect(slotsInUse(theatre), "slots in use").toBeLessThanOrEqual(concurrencyOf(theatre));
  for (const resource of Object.keys(theatre.scenario.options?.resources ?? {})) {
    expect(freeOf(theatre, resource), `free ${resource}`).toBeGreaterThanOrEqual(0);
  }
}

function noBodyStartsEarly({ scenario, puppets }) {
  for (const { name, results, reportAtStart: report } of puppets) {
    const { needs, quorum, after, when, cleanup } = scenario.tasks[name];
    expect(Object.keys(results), `results of ${name}`).toHaveLength(quorum ?? listOf(needs).length);
    expect(report.results).toMatchObject(results);
    const unmet = listOf(after).filter(
      (it) => report.tasks[it] && !isSettled(report.tasks[it].state),
    );
    expect(unmet, `after of ${name}`).toEqual([]);
    if (when) expect(when({ results }), `when of ${name}`).toBe(true);
    expect(cleanup ? ["running", "stopping"] : ["running"]).toContain(report.status);
  }
}

function retriesWaitTheirTurn({ scenario, puppets }) {
  const previous = new Map();
  for (const puppet of puppets) {
    const { times, delay } = retryOf(scenario.tasks[puppet.name]);
    const last = previous.get(puppet.name);
    previous.set(puppet.name, puppet.isForgotten ? undefined : puppet);
    expect(puppet.attempt).toBe((last?.attempt ?? 0) + 1);
    if (!last) continue;
    const { endedAt = Infinity, abortDueAt = Infinity } = last;
    const overAt = Math.min(endedAt, abortDueAt + graceOf(scenario, puppet.name));
    expect(puppet.startedAt, `retry of ${puppet.name}`).toBeGreaterThanOrEqual(overAt + delay);
    expect(last.attempt).toBeLessThanOrEqual(times);
  }
}

function signalsAbortWhenDue({ puppets }) {
  for (const { name, signal, abortDueAt } of puppets) {
    expect(signal.aborted, `signal of ${name}`).toBe(abortDueAt !== undefined);
  }
}

function everyViewAgrees({ run, live, announced, words }, report) {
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
      bodies: live().filter((puppet) => puppet.name === name).length,
      context: [context.attempts, context.progress, context.result, context.error],
    }).toEqual({
      name,
      states: [state, state, state],
      bodies: state === "running" ? 1 : 0,
      context: [attempts, progress, report.results[name], report.errors[name]],
    });
    if (words.has(name) && state !== "running") expect(state, name).toBe(words.get(name));
  }
}

function subscribersMissNothing({ scenario, run, feeds }) {
  for (const [topic, { sent, heard }] of feeds) {
    const { history = Infinity } = scenario.options.topics[topic];
    const late = [];
    run.subscribe(topic, (value) => late.push(value)).unsubscribe();
    expect({ heard, late }, topic).toEqual({ heard: sent, late: sent.slice(-history) });
  }
}

function isTrueCause(theatre, report, task, { kind, name }) {
  const { needs, after, in: reads, uses, lazy, does = [] } = theatre.scenario.tasks[task];
  const added = does.map((act) => act.name);
  const isNamed = [needs, after, reads, added].flatMap(listOf).includes(name);
  if (kind === "task") return isNamed && !isSettled(report.tasks[name].state);
  if (kind === "topic") return isNamed && !theatre.closed.has(name);
  if (kind === "slot") return slotsInUse(theatre) === concurrencyOf(theatre);
  if (kind === "pause") return report.status === "paused";
  if (kind === "demand") return lazy;
  if (kind === "backoff") return report.tasks[task].attempts > 0 && theatre.clock.pending > 0;
  // A resource is short for this task, or for another that is ready and may have reserved it.
  const isShortFor = ([other, { state }]) =>
    state === "ready" && theatre.scenario.tasks[other].uses?.[name] > freeOf(theatre, name);
  return kind === "resource" && name in uses && Object.entries(report.tasks).some(isShortFor);
}

function everyWaitIsExplained(theatre, report) {
  for (const [task, { state }] of Object.entries(report.tasks)) {
    const { waitingFor, text } = theatre.run.explain(task);
    const isReading = theatre.live().some(({ name, reads }) => name === task && reads > 0);
    expect(waitingFor.length > 0, text).toBe(state === "waiting" || state === "ready" || isReading);
    const untrue = waitingFor.filter((cause) => !isTrueCause(theatre, report, task, cause));
    expect(untrue, text).toEqual([]);
  }
}

function nothingHangs({ scenario, live, clock, closed, isAccepting, finalReport }, report) {
  const isOver = !isAccepting && Object.values(report.tasks).every(({ state }) => isSettled(state));
  expect(isSettled(report.status), "the run has ended").toBe(isOver);
  expect(finalReport).toEqual(isOver ? report : undefined);
  if (isOver) return expect(clock.pending, "timers left behind").toBe(0);
  const isFed = Object.entries(scenario.options?.topics ?? {}).some(
    ([topic, { external }]) => external && !closed.has(topic),
  );
  const isWorking = live().some(({ reads }) => reads === 0);
  const canMove =
    isWorking || clock.pending > 0 || report.status === "paused" || isFed || isAccepting;
  expect(canMove, "something can still move the run on").toBe(true);
}

/** What holds of any run at rest, going by the plan's definition and what its bodies saw. */
export const invariants = [
  noLimitIsExceeded,
  noBodyStartsEarly,
  retriesWaitTheirTurn,
  signalsAbortWhenDue,
  everyViewAgrees,
  subscribersMissNothing,
  everyWaitIsExplained,
  nothingHangs,
];
