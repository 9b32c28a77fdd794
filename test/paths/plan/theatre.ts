import { createVirtualClock } from "planchart/testing";
import { quiet } from "../../../src/testing/quiet.js";
import { createPuppet } from "./puppet.js";
import { graceOf, planOf, retryOf } from "./scenario.js";

const commands = {
  cancel: (run) => run.cancel(),
  pause: (run) => run.pause(),
  resume: (run) => run.resume(),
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
  const run = planOf(scenario, (context) => {
    const puppet = createPuppet(context, clock.now(), onAnswer);
    puppets.push(Object.assign(puppet, { reportAtStart: run.report() }));
    return puppet.promise;
  }).start({ clock, inspect });

  const latest = (task) => puppets.findLast(({ name }) => name === task);
  const isLive = ({ endedAt, abortDueAt = Infinity }) =>
    endedAt === undefined && clock.now() < abortDueAt + graceOf(scenario);

  function say(task, state) {
    if (!theatre.words.has(task)) theatre.words.set(task, state);
  }

  function command(event) {
    const { type, name, topic } = event;
    if (type === "closeTopic") theatre.closed.add(topic);
    if (type in WORDS) say(name, WORDS[type]);
    commands[type](run, event);
  }

  function noteDueAborts() {
    const hasStopped = !["running", "paused"].includes(run.status);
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
    run,
    clock,
    puppets,
    /** The first final word on each task, which stands: a command, or its last attempt's timeout. */
    words: new Map(),
    /** The topics that were closed from outside. */
    closed: new Set(),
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
  run.on("task", ({ name, state }) => theatre.announced.set(name, state));
  run.done.then((report) => Object.assign(theatre, { finalReport: report }));
  return theatre;
}
