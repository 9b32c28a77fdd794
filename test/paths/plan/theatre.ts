import { createVirtualClock } from "planchart/testing";
import { quiet } from "../../../src/testing/quiet.js";
import { definitionOf, planOf } from "./definitions.js";
import { createPuppet } from "./puppet.js";
import { graceOf, retryOf } from "./scenario.js";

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

const WORDS = { "task.cancel": "cancelled", "task.resolve": "done", "task.reject": "failed" };

/** A real run of a scenario on puppets, and a record of it that owes nothing to the model. */
export function openTheatre(scenario, { inspect, onAnswer }) {
  const clock = createVirtualClock();
  const puppets = [];
  const define = (name) => definitionOf(scenario, name, act);
  const plan = planOf(scenario, act);

  function act(given) {
    const reportAtStart = theatre.run.report();
    // Only a function is told which attempt it is.
    const context = { attempt: reportAtStart.tasks[given.name].attempts, ...given };
    const puppet = createPuppet(context, { startedAt: clock.now(), define, onAnswer });
    puppets.push(Object.assign(puppet, { reportAtStart }));
    return puppet.promise;
  }

  function start(restore?) {
    const run = plan.start({ clock, inspect, restore });
    const announced = new Map();
    Object.assign(theatre, { run, announced, words: new Map() });
    run.on("task", ({ name, state }) => announced.set(name, state));
    for (const topic of Object.keys(scenario.options?.topics ?? {})) {
      const feed = { sent: [], heard: [] };
      theatre.feeds.set(topic, feed);
      run.subscribe(topic, (value) => feed.heard.push(value));
    }
    run.actor.on("refused", ({ error }) => onAnswer(`refused: ${error.code}`));
    run.done.then((report) => {
      if (theatre.run === run) theatre.finalReport = report;
    });
  }

  const latest = (task) => puppets.findLast(({ name }) => name === task);
  const isLive = ({ name, endedAt, abortDueAt = Infinity }) =>
    endedAt === undefined && clock.now() < abortDueAt + graceOf(scenario, name);

  function say(task, state) {
    if (!theatre.words.has(task)) theatre.words.set(task, state);
  }

  function add({ task: name, asEvent }) {
    const { run } = theatre;
    if (asEvent) return run.actor.send({ type: "add", name, definition: define(name) });
    try {
      run.add(name, define(name));
    } catch (error) {
      onAnswer(`add ${name}: throws ${error.code}`);
    }
  }

  function reload() {
    const { run } = theatre;
    for (const [name, { state }] of Object.entries(run.report().tasks)) {
      const isHandled = state === "failed" && scenario.tasks[name].optional;
      const isKept = isHandled || state === "done" || state === "waiting";
      if (!isKept && latest(name)) latest(name).isForgotten = true;
    }
    for (const puppet of theatre.live()) {
      puppet.abortDueAt ??= clock.now();
      puppet.endedAt = clock.now();
    }
    const save = structuredClone(run.save());
    run.actor.stop();
    start(save);
  }

  function command(event) {
    const { type, name, topic, value } = event;
    if (type === "publish") theatre.feeds.get(topic).sent.push(value);
    if (type === "closeTopic") theatre.closed.add(topic);
    if (type === "close" || type === "cancel") theatre.isAccepting = false;
    if (type in WORDS) say(name, WORDS[type]);
    if (type === "add") add(event);
    else if (type === "reload") reload();
    else commands[type](theatre.run, event);
  }

  function noteDueAborts() {
    const hasStopped = !["running", "paused"].includes(theatre.run.status);
    for (const puppet of theatre.live()) {
      const definition = scenario.tasks[puppet.name];
      const { cleanup, timeout = Infinity } = definition;
      const isLate = puppet.abortDueAt === undefined && clock.now() >= puppet.startedAt + timeout;
      if (isLate && puppet.attempt > retryOf(definition).times) say(puppet.name, "failed");
      if (isLate || theatre.words.has(puppet.name) || (hasStopped && !cleanup)) {
        puppet.abortDueAt ??= clock.now();
      }
    }
  }

  const theatre = {
    scenario,
    run: undefined,
    clock,
    puppets,
    /** The first final word on each task, which stands: a command, or its last attempt's timeout. */
    words: new Map(),
    /** The topics that were closed from outside. */
    closed: new Set(),
    /** By listed topic: what was published from outside, and what a subscriber has heard. */
    feeds: new Map(),
    /** Whether the plan is open, and has been neither closed nor cancelled. */
    isAccepting: !!scenario.options?.open,
    /** The states that `on("task")` told of, and the report that `done` gave. */
    announced: new Map(),
    finalReport: undefined,
    /** The bodies that have neither ended nor outlasted their grace. */
    live: () => puppets.filter(isLive),
    /** Makes a move at once, and resolves when all that follows from it has happened. */
    async play(move) {
      if (move.type === "command") command(move.command);
      if (move.type === "act") latest(move.task).act(move);
      for (const ending of move.endings ?? []) latest(ending.task).end(ending, clock.now());
      await (move.type === "wait" ? clock.advance(move.ms) : quiet());
      noteDueAborts();
    },
  };
  start();
  return theatre;
}
