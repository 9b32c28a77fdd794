import { reportOf } from "../../../machines/plan/reporting/report.js";
import { allTasks, rowNamed } from "../../../machines/plan/state/ledger.js";

export const STREAM_READ = 0;

function decide(scenario, ledger, task) {
  try {
    const { when = () => true, uses = {} } = scenario.tasks[task];
    const given = reportOf(ledger, "running");
    const keyed = Object.entries(uses).filter(([, { key }]) => typeof key === "function");
    return {
      task,
      run: when(given),
      keys: new Map(keyed.map(([name, { key }]) => [name, key(given)])),
    };
  } catch (error) {
    return { task, error };
  }
}

/** A stream asks for the next event as soon as it has had the last. */
function nextRead(state, ledger) {
  for (const { name: task, phase, topics } of allTasks(ledger)) {
    const { stream: topic } = state.tasks[task];
    const source = phase === "working" && topic && rowNamed(ledger, topic);
    if (!source) continue;
    // It takes a buffered topic's events one at a time, and has had the one that it last asked for.
    const from = source.buffer ? (topics?.cursors?.value.get(topic)?.next ?? -1) + 1 : source.count;
    if (source.buffer ? from <= source.count : !source.closed)
      return { type: "body.read", task, topic, read: STREAM_READ, from };
  }
}

function abandonActors(scenario, ledger) {
  const endings = allTasks(ledger)
    .filter(({ name, phase }) => phase === "stopping" && scenario.tasks[name]?.body === "actor")
    .map(({ name }) => ({ task: name, state: "abandoned" }));
  return endings.length > 0 && { type: "bodies.ended", endings };
}

function askWhens(scenario, ledger) {
  const decisions = allTasks(ledger)
    .filter(({ phase }) => phase === "deciding")
    .map(({ name }) => decide(scenario, ledger, name));
  return decisions.length > 0 && { type: "when.decided", decisions };
}

/** A suspended run goes on in a new actor once its aborted bodies have ended. */
function goOnIfIdle(driver, state) {
  if (!state.suspended || driver.ledger.running > 0) return false;
  driver.send({ type: "restart" });
  if (state.suspended.from === "running") driver.send({ type: "resume" });
  state.suspended = undefined;
  return true;
}

/** Sends the one event that a real run would now send to its plan unasked. Says if there was one. */
export function sendHostEvent(scenario, driver, state) {
  if (!driver.isActive) return false;
  const { ledger } = driver;
  const send = (event) => {
    if (event) driver.send(event);
    return !!event;
  };
  return (
    send(abandonActors(scenario, ledger)) ||
    goOnIfIdle(driver, state) ||
    send(askWhens(scenario, ledger)) ||
    driver.dispatch() ||
    send(nextRead(state, ledger)) ||
    driver.check()
  );
}
