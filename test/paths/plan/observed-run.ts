import { createPlan, runOf } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { createActor, createMachine } from "xstate";
import { quiet } from "../../../src/testing/quiet.js";
import { createPools, definitionOf, planOf } from "./definitions.js";
import { createExpectations, noteAction, noteCommand, noteDueAborts } from "./expectations.js";
import { createManualBody } from "./manual-body.js";
import { noteLateEnd, pieceToUndo } from "./pieces.js";
import { noteEndings, noteRefresh } from "./refreshes.js";
import { noteRemoval } from "./removals.js";
import { entryOf, graceOf, LATE_RESULT, listOf, restart } from "./scenario.js";

/** It is shorter than any timeout of a scenario, so that a nested run's undos outlast it. */
const OUTER_GRACE = 1;

const commands = {
  cancel: (run, { abort }) => run.cancel(undefined, { abort }),
  update: (run, { input }) => run.update(input),
  "task.rerun": (run, { name }) => run.task(name).rerun(),
  "task.retry": (run, { name }) => run.task(name).retry(),
  "task.remove": (run, { name }) => run.task(name).remove(),
  "task.pause": (run, { name }) => run.task(name).pause(),
  "task.resume": (run, { name }) => run.task(name).resume(),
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

/** A real run of a scenario with manual bodies, and a record of it that is independent of the model. */
export function startObservedRun(scenario, { inspect, onAnswer }) {
  const clock = createVirtualClock();
  const calls = [];
  const define = (name) => definitionOf(scenario, name, runBody);
  const pools = createPools(scenario);
  const plan = planOf(scenario, runBody, pools);

  const outerPlan =
    scenario.isNested && createPlan({ id: "outer", grace: OUTER_GRACE }).task("nested", plan);
  let outer;

  /** Stands in for the workers, and calls the same manual bodies. */
  const executor = {
    join: () => (work) => {
      if (scenario.tasks[work.context.name].body !== "worker") return false;
      work.begin();
      runBody(work.context, work).then(work.succeed, work.fail);
      return true;
    },
  };
  const usesWorkers = Object.values(scenario.tasks).some(({ body }) => body === "worker");

  function start(options) {
    const given = { clock, inspect, ...(usesWorkers && { executor }), ...options };
    if (scenario.isNested) outer = outerPlan.start(given);
    else observe(plan.start(given));
  }

  /** A nested run gets a new actor each time it goes on, which may be under its task's undo. */
  function followNested() {
    const task = outer?.task("nested");
    const actor = task?.undo?.nested ?? task?.nested;
    if (!actor || runOf(actor) === observed.run) return;
    observe(runOf(actor));
    for (const [name, { state }] of Object.entries(observed.run.report().tasks))
      observed.announced.set(name, state);
  }

  function runBody(given, work?) {
    followNested();
    const reportAtStart = observed.run.report();
    // Only a function is told which attempt it is.
    const attempt = given.attempt ?? reportAtStart.tasks[given.name].attempts;
    const isRefresh = reportAtStart.tasks[given.name]?.state === "done";
    const name = isRefresh ? `refresh ${given.name}` : given.name;
    // Not a copy, which would read `input`.
    const context = Object.create(given, { attempt: { value: attempt }, name: { value: name } });
    const call = createManualBody(context, { startedAt: clock.now(), define, onAnswer, work });
    const { undoes = given.name } = scenario.tasks[given.name];
    const { readsField } = scenario.tasks[undoes];
    const fieldValue = readsField && given.input[readsField];
    const checkpoint = observed.checkpoints.get(given.name);
    calls.push(
      Object.assign(call, {
        reportAtStart,
        fieldValue,
        checkpoint,
        pieceToUndo: pieceToUndo(observed, given.name, attempt),
      }),
    );
    return call.promise;
  }

  const parent =
    scenario.commands?.includes(restart) &&
    createActor(createMachine({ invoke: { id: "plan", src: plan.machine } }), { clock, inspect });

  const startInParent = () => runOf(parent.start().getSnapshot().children.plan);

  function observe(run) {
    listen(run);
    watchEnd(run);
  }

  function listen(run) {
    const announced = new Map();
    Object.assign(observed, { run, announced });
    run.on("task", ({ name, state }) => announced.set(name, state));
    for (const [topic, { external }] of Object.entries(scenario.options?.topics ?? {})) {
      if (!external) continue;
      const topicLog = { sent: [], received: [] };
      observed.topicLogs.set(topic, topicLog);
      run.subscribe(topic, (value) => topicLog.received.push(value));
    }
    run.actor.on("refused", ({ error }) => onAnswer(`refused: ${error.code}`));
  }

  function watchEnd(run) {
    observed.finalReport = undefined;
    run.done.then((report) => {
      if (observed.run === run) observed.finalReport = report;
    });
  }

  const latest = (task) => calls.findLast(({ name }) => name === task);
  const isLive = ({ name, endedAt, abortDueAt = Infinity }) =>
    endedAt === undefined && clock.now() < abortDueAt + graceOf(scenario, name);

  function add({ task: name, asEvent }) {
    const { run } = observed;
    if (asEvent) return run.actor.send({ type: "add", name, definition: define(name) });
    try {
      run.add(name, define(name));
    } catch (error) {
      onAnswer(`add ${name}: throws ${error.code}`);
    }
  }

  function reload(option) {
    const run = outer ?? observed.run;
    const save = structuredClone(run.save());
    run.actor.stop();
    start({ [option]: save });
  }

  function suspend() {
    outer.task("nested").pause();
    outer.task("nested").resume();
  }

  function returnLate(task) {
    const isAbandoned = (call) => call.endedAt === undefined && !call.isDropped && !isLive(call);
    const call = calls.find((it) => it.name === task && isAbandoned(it));
    noteLateEnd(observed, call);
    call.end({ state: "done", result: LATE_RESULT }, clock.now());
  }

  function end(ending) {
    const call = latest(entryOf(ending.task));
    call.statusAtEnd = observed.run.status;
    call.end(ending, clock.now());
  }

  async function restartParent() {
    // What `@xstate/react` does to each actor, so that it can be started again.
    const actors = [parent, observed.run.actor].map((actor) => [actor, actor.getSnapshot()]);
    parent.stop();
    for (const [actor, _snapshot] of actors)
      Object.assign(actor, { _processingStatus: 0, _snapshot });
    await quiet();
    // The stop ended the run, and dropped its listeners.
    listen(observed.run);
    parent.start();
    watchEnd(observed.run);
  }

  function command(event) {
    const { type, name } = event;
    noteCommand(observed, event);
    noteRemoval(observed, event);
    if (type === "add") return add(event);
    if (type === "reload") return reload("restore");
    if (type === "crash") return reload("resume");
    if (type === "restart") return restartParent();
    if (type === "suspend") return suspend();
    try {
      if (type === "task.refresh")
        noteRefresh(observed, name, () => observed.run.task(name).refresh());
      else commands[type]((type === "cancel" && outer) || observed.run, event);
    } catch (error) {
      onAnswer(`${[type.replace("task.", ""), ...listOf(name)].join(" ")}: throws ${error.code}`);
    }
  }

  const observed = {
    scenario,
    run: undefined,
    clock,
    calls,
    pools,
    latest,
    outer: () => outer,
    ...createExpectations(scenario),
    /** By external topic: what was published from outside, and what a subscriber has received. */
    topicLogs: new Map(),
    /** The states that `on("task")` told of, and the report that `done` gave. */
    announced: new Map(),
    finalReport: undefined,
    /** The bodies that have neither ended nor outlasted their grace. */
    live: () => calls.filter(isLive),
    /** Applies an event at once, and resolves when all that follows from it has happened. */
    async apply(event) {
      // Only a restart takes time. Any other command may come before the run's first turn.
      const restarting = event.type === "command" && command(event.command);
      if (restarting) await restarting;
      if (event.type === "action") {
        noteAction(observed, event);
        latest(event.task).perform(event);
      }
      if (event.type === "return late") returnLate(event.task);
      for (const ending of event.endings ?? []) end(ending);
      noteEndings(observed, event.endings ?? []);
      await (event.type === "wait" ? clock.advance(event.ms) : quiet());
      followNested();
      // A run that was only found now may have ended, and `done` tells of that later.
      if (outer) await quiet();
      noteDueAborts(observed);
    },
  };
  if (parent) observe(startInParent());
  else start({ input: scenario.input });
  return observed;
}
