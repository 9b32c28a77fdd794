import { runOf } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { createActor, createMachine } from "xstate";
import { quiet } from "../../../src/testing/quiet.js";
import { createPools, definitionOf, planOf } from "./definitions.js";
import { createExpectations, noteAction, noteCommand, noteDueAborts } from "./expectations.js";
import { createManualBody } from "./manual-body.js";
import { graceOf, LATE_RESULT, restart } from "./scenario.js";
import { resultToUndo } from "./undo-invariants.js";

const commands = {
  cancel: (run, { abort }) => run.cancel(undefined, { abort }),
  update: (run, { input }) => run.update(input),
  "task.rerun": (run, { name }) => run.task(name).rerun(),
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

  function runBody(given) {
    const reportAtStart = observed.run.report();
    // Only a function is told which attempt it is.
    const attempt = given.attempt ?? reportAtStart.tasks[given.name].attempts;
    // Not a copy, which would read `input`.
    const context = Object.create(given, { attempt: { value: attempt } });
    const call = createManualBody(context, { startedAt: clock.now(), define, onAnswer });
    const { readsField } = scenario.tasks[given.name];
    const fieldValue = readsField && given.input[readsField];
    const checkpoint = observed.checkpoints.get(given.name);
    calls.push(
      Object.assign(call, {
        reportAtStart,
        fieldValue,
        checkpoint,
        resultToUndo: resultToUndo(observed, given.name),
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
    const save = structuredClone(observed.run.save());
    observed.run.actor.stop();
    observe(plan.start({ clock, inspect, [option]: save }));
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
    if (type === "add") return add(event);
    if (type === "reload") return reload("restore");
    if (type === "crash") return reload("resume");
    if (type === "restart") return restartParent();
    try {
      commands[type](observed.run, event);
    } catch (error) {
      onAnswer(`${type.replace("task.", "")} ${name}: throws ${error.code}`);
    }
  }

  const observed = {
    scenario,
    run: undefined,
    clock,
    calls,
    pools,
    latest,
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
      if (event.type === "return late")
        latest(event.task).end({ state: "done", result: LATE_RESULT }, clock.now());
      for (const ending of event.endings ?? []) latest(ending.task).end(ending, clock.now());
      await (event.type === "wait" ? clock.advance(event.ms) : quiet());
      noteDueAborts(observed);
    },
  };
  observe(parent ? startInParent() : plan.start({ clock, inspect, input: scenario.input }));
  return observed;
}
