import { runOf } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { createActor, createMachine } from "xstate";
import { quiet } from "../../../src/testing/quiet.js";
import { definitionOf, planOf } from "./definitions.js";
import { createManualBody } from "./manual-body.js";
import { graceOf, restart, retryOf } from "./scenario.js";

const commands = {
  cancel: (run) => run.cancel(),
  pause: (run) => run.pause(),
  resume: (run) => run.resume(),
  close: (run) => run.close(),
  publish: (run, { topic, value }) => run.publish(topic, value),
  closeTopic: (run, { topic }) => run.closeTopic(topic),
  "task.cancel": (run, { name }) => run.task(name).cancel(),
  "task.resolve": (run, { name, value }) => run.task(name).resolve(value),
  "task.reject": (run, { name, error }) => run.task(name).reject(error),
  "task.setPriority": (run, { name, priority }) => run.task(name).setPriority(priority),
  "task.demand": (run, { name }) =>
    run
      .task(name)
      .result()
      .catch(() => {}),
};

const FORCED_STATES = {
  "task.cancel": "cancelled",
  "task.resolve": "done",
  "task.reject": "failed",
};

/** A real run of a scenario with manual bodies, and a record of it that is independent of the model. */
export function startObservedRun(scenario, { inspect, onAnswer }) {
  const clock = createVirtualClock();
  const calls = [];
  const define = (name) => definitionOf(scenario, name, runBody);
  const plan = planOf(scenario, runBody);

  function runBody(given) {
    const reportAtStart = observed.run.report();
    // Only a function is told which attempt it is.
    const context = { attempt: reportAtStart.tasks[given.name].attempts, ...given };
    const call = createManualBody(context, { startedAt: clock.now(), define, onAnswer });
    calls.push(Object.assign(call, { reportAtStart }));
    return call.promise;
  }

  const parent =
    scenario.commands?.includes(restart) &&
    createActor(createMachine({ invoke: { id: "plan", src: plan.machine } }), { clock, inspect });

  const startInParent = () => runOf(parent.start().getSnapshot().children.plan);

  function observe(run) {
    const announced = new Map();
    Object.assign(observed, { run, announced, finalReport: undefined });
    run.on("task", ({ name, state }) => announced.set(name, state));
    for (const topic of Object.keys(scenario.options?.topics ?? {})) {
      const topicLog = { sent: [], received: [] };
      observed.topicLogs.set(topic, topicLog);
      run.subscribe(topic, (value) => topicLog.received.push(value));
    }
    run.actor.on("refused", ({ error }) => onAnswer(`refused: ${error.code}`));
    run.done.then((report) => {
      if (observed.run === run) observed.finalReport = report;
    });
  }

  const latest = (task) => calls.findLast(({ name }) => name === task);
  const isLive = ({ name, endedAt, abortDueAt = Infinity }) =>
    endedAt === undefined && clock.now() < abortDueAt + graceOf(scenario, name);

  function forceState(task, state) {
    if (!observed.forcedStates.has(task)) observed.forcedStates.set(task, state);
  }

  function add({ task: name, asEvent }) {
    const { run } = observed;
    if (asEvent) return run.actor.send({ type: "add", name, definition: define(name) });
    try {
      run.add(name, define(name));
    } catch (error) {
      onAnswer(`add ${name}: throws ${error.code}`);
    }
  }

  function dropLiveCalls() {
    for (const call of observed.live()) {
      call.abortDueAt ??= clock.now();
      call.endedAt = clock.now();
    }
  }

  function reload() {
    const { run } = observed;
    for (const [name, { state }] of Object.entries(run.report().tasks)) {
      const isHandled = state === "failed" && scenario.tasks[name].optional;
      const isKept = isHandled || state === "done" || state === "waiting";
      if (!isKept && latest(name)) latest(name).resetsAttempts = true;
    }
    dropLiveCalls();
    const restore = structuredClone(run.save());
    run.actor.stop();
    observed.forcedStates.clear();
    observe(plan.start({ clock, inspect, restore }));
  }

  async function restartParent() {
    for (const call of observed.live()) call.isRepeated = call.abortDueAt === undefined;
    dropLiveCalls();
    // What `@xstate/react` does to each actor, so that it can be started again.
    const actors = [parent, observed.run.actor].map((actor) => [actor, actor.getSnapshot()]);
    parent.stop();
    for (const [actor, _snapshot] of actors)
      Object.assign(actor, { _processingStatus: 0, _snapshot });
    await quiet();
    parent.start();
    observe(runOf(observed.run.actor));
  }

  function command(event) {
    const { type, name, topic, value } = event;
    if (type === "publish") observed.topicLogs.get(topic).sent.push(value);
    if (type === "closeTopic") observed.closed.add(topic);
    if (type === "close" || type === "cancel") observed.isAccepting = false;
    if (type in FORCED_STATES) forceState(name, FORCED_STATES[type]);
    if (type === "add") add(event);
    else if (type === "reload") reload();
    else commands[type](observed.run, event);
  }

  function perform(event) {
    const { task, action, topic } = event;
    const { history = Infinity } = scenario.options?.topics?.[topic] ?? {};
    const missed = observed.topicLogs.get(topic)?.sent.length - history;
    if (action === "streams" && missed > 0) latest(task).missed = { [topic]: missed };
    latest(task).perform(event);
  }

  function noteDueAborts() {
    const hasStopped = !["running", "paused"].includes(observed.run.status);
    for (const call of observed.live()) {
      const definition = scenario.tasks[call.name];
      const { cleanup, timeout = Infinity } = definition;
      const isLate = call.abortDueAt === undefined && clock.now() >= call.startedAt + timeout;
      if (isLate && call.attempt > retryOf(definition).times) forceState(call.name, "failed");
      if (isLate || observed.forcedStates.has(call.name) || (hasStopped && !cleanup)) {
        call.abortDueAt ??= clock.now();
      }
    }
  }

  const observed = {
    scenario,
    run: undefined,
    clock,
    calls,
    /** The state that a command or the last attempt's timeout forces on a task. The first one stands. */
    forcedStates: new Map(),
    /** The topics that were closed from outside. */
    closed: new Set(),
    /** By listed topic: what was published from outside, and what a subscriber has received. */
    topicLogs: new Map(),
    /** Whether the plan is open, and has been neither closed nor cancelled. */
    isAccepting: !!scenario.options?.open,
    /** The states that `on("task")` told of, and the report that `done` gave. */
    announced: new Map(),
    finalReport: undefined,
    /** The bodies that have neither ended nor outlasted their grace. */
    live: () => calls.filter(isLive),
    /** Applies an event at once, and resolves when all that follows from it has happened. */
    async apply(event) {
      if (event.type === "command" && event.command.type === "restart") await restartParent();
      else if (event.type === "command") command(event.command);
      if (event.type === "action") perform(event);
      for (const ending of event.endings ?? []) latest(ending.task).end(ending, clock.now());
      await (event.type === "wait" ? clock.advance(event.ms) : quiet());
      noteDueAborts();
    },
  };
  observe(parent ? startInParent() : plan.start({ clock, inspect }));
  return observed;
}
