import { nextRefill } from "../../../machines/plan/limits/resources.js";
import { saveRun } from "../../../machines/plan/saving/save.js";
import { rowNamed, taskAt, taskNamed } from "../../../machines/plan/state/ledger.js";
import { Box } from "../../../machines/plan/state/structures/box.js";
import { PlanDriver } from "../../../src/testing/model/plan-driver.js";
import { attemptEndingOf, definitionOf, planOf } from "./definitions.js";
import { STREAM_READ, sendHostEvent } from "./model-host.js";
import { trackTasks } from "./model-timers.js";
import { entryOf, isMadeOnce, LATE_RESULT, retryOf, startOf } from "./scenario.js";

const MAX_HOST_EVENTS = 50;
const ignore = () => {};

function eventsOfAdd(scenario, { snapshot }, name, origin) {
  const { ledger } = snapshot.context;
  const earlier = taskNamed(ledger, name);
  const spec = ledger.constants.plan.define(name, definitionOf(scenario, name, ignore));
  return [{ type: earlier ? "task.addedAgain" : "task.added", spec: new Box(spec), origin }];
}

/** An update is made once, so it is compared with the scenario's first input. */
function readersOfChange({ tasks, input }, state, command) {
  const hasRead = ([name, { readsField }]) =>
    readsField && state.tasks[name].calls > 0 && input[readsField] !== command.input[readsField];
  return Object.entries(tasks)
    .filter(hasRead)
    .map(([name]) => name);
}

function eventsOfCommand(scenario, state, command) {
  const { type, task: name, asEvent } = command;
  if (type === "restart") state.tasks = {};
  if (type === "suspend") state.suspended = { from: state.snapshot.value };
  if (type === "update") return [{ ...command, tasks: readersOfChange(scenario, state, command) }];
  if (type !== "add") return [command];
  if (!asEvent) return eventsOfAdd(scenario, state, name, {});
  return [{ type, name, definition: definitionOf(scenario, name, ignore) }];
}

function eventsOfAction(scenario, state, { task, action, name, topic, value, progress }) {
  const known = state.tasks[task];
  const stream = action === "streams" ? topic : known.stream;
  state.tasks = {
    ...state.tasks,
    [task]: { ...known, actionCount: known.actionCount + 1, stream },
  };
  if (action === "adds") return eventsOfAdd(scenario, state, name, { by: task, call: known.calls });
  if (action === "gets") return [{ type: "body.read", task, topic, read: known.actionCount }];
  if (action === "streams") {
    const missed = rowNamed(state.snapshot.context.ledger, topic).first;
    return [{ type: "body.stream", task, topic, missed }];
  }
  if (action === "leaves") {
    state.tasks[task].stream = undefined;
    return [{ type: "body.withdraw", task, read: STREAM_READ }];
  }
  if (action === "changesWorker") {
    const lost = { type: "body.worked", task, result: undefined };
    return [lost, { ...lost, isCalledAgain: true }];
  }
  if (action === "checkpoints") return [{ type: "body.checkpoint", task, value }];
  if (action === "publishes") {
    const wait = { type: "body.awaitRoom", task, topic, read: `room ${known.actionCount}` };
    const isBuffered = scenario.options?.topics?.[topic]?.buffer;
    return [{ type: "body.publish", task, topic, value }, ...(isBuffered ? [wait] : [])];
  }
  return action === "reports" ? [{ type: "body.progress", task, progress }] : [];
}

function failureOf(scenario, ending) {
  const definition = scenario.tasks[entryOf(ending.task)];
  const worked = definition.undoOnError && { mayHaveWorked: true };
  return { ...ending, retryIn: retryOf(definition).delay, ...worked };
}

/** The run waits for an aborted body no longer. If that has an undo, its late end still matters. */
function abandon(scenario, state, task) {
  if (!scenario.tasks[entryOf(task)].hasUndo) return { task, state: "abandoned" };
  state.abandoned = [...state.abandoned, { task, call: state.tasks[task].calls }];
  return { task, state: "abandoned", isAtWork: true };
}

/** The plan's events for an event of the scenario, which it also notes in `state`. */
function planEventsOf(scenario, state, event) {
  const retryIn = (task) => retryOf(scenario.tasks[entryOf(task)]).delay;
  if (event.type === "begin") return [];
  if (event.type === "action") return eventsOfAction(scenario, state, event);
  if (event.type === "command") return eventsOfCommand(scenario, state, event.command);
  if (event.type === "end") {
    const endings = event.endings
      .map((it) => attemptEndingOf(scenario, it))
      .map((it) => (it.state === "failed" ? failureOf(scenario, it) : it));
    return [{ type: "bodies.ended", endings }];
  }
  if (event.type === "return late") {
    const body = state.abandoned.find(({ task }) => task === event.task);
    state.abandoned = state.abandoned.filter((other) => other !== body);
    return [{ type: "bodies.ended", endings: [{ ...body, state: "late", result: LATE_RESULT }] }];
  }
  state.now += event.ms;
  const error = { code: "timeout" };
  const fired = Object.entries(state.tasks)
    .filter(([, { at }]) => at === state.now)
    .map(([task, { timer }]) => {
      if (timer === "backoff") return { type: "backoff.over", task };
      if (timer === "timeout")
        return { type: "body.timedOut", task, error, reason: error, retryIn: retryIn(task) };
      return { type: "bodies.ended", endings: [abandon(scenario, state, task)] };
    });
  for (const [task, { at }] of Object.entries(state.deadlines))
    if (at === state.now) fired.push({ type: "deadline.over", task });
  const isWindowOver = nextRefill(state.snapshot.context.ledger) === state.now;
  return isWindowOver ? [...fired, { type: "window.over", at: state.now }] : fired;
}

/**
 * The plan's own machine as pure logic over a scenario's events. A state has the machine's snapshot,
 * the time, and what a host would know of each task. It is reached when the host has no more to send.
 */
export function createModel(scenario) {
  let state = { now: 0, tasks: {}, starts: [], usedCommands: [], deadlines: {}, abandoned: [] };
  let startedIds = [];
  const driver = new PlanDriver(planOf(scenario, ignore).machine, (id, { type }) => {
    if (type === "task.start") startedIds.push(id);
  });

  /** Brings the state up to date with the driver. */
  function record() {
    const names = startedIds.map((id) => entryOf(taskAt(driver.ledger, id).name));
    const starts = names.map((name) => startOf(name, state.now));
    startedIds = [];
    Object.assign(state, { snapshot: driver.snapshot, starts: [...state.starts, ...starts] });
    trackTasks(scenario, state);
  }

  function send(planEvent) {
    driver.now = state.now;
    driver.send(planEvent);
    record();
  }

  function reload(resume) {
    const paused = driver.snapshot.value === "paused";
    driver.restore({ save: saveRun(driver.ledger, undefined, { paused }), resume });
    Object.assign(state, { tasks: {}, abandoned: [] });
    send({ type: "flush" });
  }

  send({ type: "flush" });
  return {
    initial: state,
    next(before, event) {
      state = { ...before };
      Object.assign(driver, { snapshot: state.snapshot, now: state.now });
      if (event.command && isMadeOnce(event.command))
        state.usedCommands = [...state.usedCommands, JSON.stringify(event.command)].sort();
      const { type } = event.command ?? {};
      if (type === "reload" || type === "crash") reload(type === "crash");
      else for (const planEvent of planEventsOf(scenario, state, event)) send(planEvent);
      for (let left = MAX_HOST_EVENTS; left > 0; left--) {
        if (!sendHostEvent(scenario, driver, state)) return state;
        record();
      }
      throw new Error(`The plan never comes to rest after ${JSON.stringify(event)}.`);
    },
  };
}
