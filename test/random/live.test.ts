import fc from "fast-check";
import { createVirtualClock } from "planchart/testing";
import { expect, test } from "vitest";
import { quiet } from "../../src/testing/quiet.js";
import { comesFrom, LiveObserver } from "./live-observer.js";
import { definitionOf, NO_OBSERVER, planOf } from "./live-plan.js";
import { liveScripts, tasksOf } from "./live-scripts.js";
import { settings, TIMEOUT } from "./settings.js";

const demand = (run, name) =>
  void run
    .task(name)
    .result()
    .catch(() => {});

/** A task to add from outside. It needs one declared task, and reads one field. */
function addedTask(tasks, { which, field }) {
  const need = tasks[which % tasks.length].name;
  const links = { needs: [need], in: [] };
  const steps = [{ do: "input", field }];
  return { name: `added${tasks.length}`, links, steps, upstream: [need], fields: [field] };
}

/** Applies a script's commands to a live run, and then lifts every pause and mends every failure. */
async function runLive(script) {
  const clock = createVirtualClock();
  const tasks = tasksOf(script);
  const observer = new LiveObserver(script, tasks, clock);
  const { faults, inputs, broken } = observer;
  const [paused, toMend] = [new Set(), new Set()];
  inputs.push({ a: 0, b: 0, c: 0 });
  const run = planOf(script, tasks, clock, observer).start({ input: inputs[0], clock, live: true });
  run.on("task", ({ name, state }) => /failed|cancelled/.test(state) && observer.forget(name));

  function rerun(name) {
    observer.expectCalls([name]);
    run.task(name).rerun();
  }

  const commands = {
    rerun(name) {
      broken.delete(name);
      rerun(name);
    },
    update(_, { field, value }) {
      const readers = tasks.filter(({ fields }) => fields.includes(field));
      if (inputs.at(-1)[field] !== value) observer.expectCalls(readers.map(({ name }) => name));
      inputs.push({ ...inputs.at(-1), [field]: value });
      run.update(inputs.at(-1));
    },
    pause(name) {
      paused.add(name);
      observer.keepAffected(name);
      if (run.task(name).state !== "done") observer.forget(name);
      run.task(name).pause();
    },
    resume(name) {
      paused.delete(name);
      run.task(name).resume();
    },
    break(name) {
      broken.add(name);
      toMend.add(name);
      rerun(name);
    },
    cancel(name) {
      toMend.add(name);
      observer.keepAffected(name);
      run.task(name).cancel();
    },
    demand: (name) => demand(run, name),
    add(_, command) {
      tasks.push(addedTask(tasks, command));
      run.add(tasks.at(-1).name, definitionOf(tasks.at(-1), clock, observer));
    },
    pauseRun: () => run.pause(),
    resumeRun: () => run.resume(),
  };

  function checkAtRest() {
    const report = run.report();
    for (const [name, value] of Object.entries(report.results)) {
      if (!comesFrom(value, inputs.at(-1))) faults.push(`the result of ${name} is stale: ${value}`);
    }
    for (const [name, { state }] of Object.entries(report.tasks)) {
      const { waitingFor, text } = run.explain(name);
      if (/waiting|ready/.test(state) && waitingFor.length === 0) faults.push(text);
      if (!run.task(name).actor.getSnapshot().matches(state))
        faults.push(`${name} is not ${state}`);
    }
  }

  for (const command of script.commands) {
    if (command.wait !== "nothing") {
      await (command.wait === "settled" ? clock.runAll() : clock.advance(command.wait));
      checkAtRest();
      const { waiting, ready, running } = run.progress();
      if (waiting + ready + running === 0) observer.onSettled();
    }
    commands[command.call](tasks[command.which % tasks.length].name, command);
  }
  await clock.runAll();
  checkAtRest();

  run.resume();
  for (const name of paused) run.task(name).resume();
  for (const name of toMend) commands.rerun(name);
  for (const { name } of tasks) demand(run, name);
  await clock.runAll();
  checkAtRest();
  const report = await Promise.race([run.settled(), quiet()]);
  if (!report) faults.push(...tasks.map(({ name }) => `not settled: ${run.explain(name).text}`));
  run.close();
  await clock.runAll();
  return { faults, report, tasks, input: inputs.at(-1), status: run.status };
}

async function runAfresh(script, tasks, input) {
  const clock = createVirtualClock();
  const run = planOf(script, tasks, clock, NO_OBSERVER).start({ input, clock });
  for (const { name } of tasks) demand(run, name);
  await clock.runAll();
  return run.done;
}

async function endsAsAFreshRun(script) {
  const { faults, report, tasks, input, status } = await runLive(script);
  expect(faults).toEqual([]);
  const fresh = await runAfresh(script, tasks, input);
  // A child that only an earlier call added is not in the fresh run.
  const outcomes = ({ tasks, results, errors }) =>
    Object.keys(fresh.tasks).map((name) => [name, tasks[name]?.state, results[name], errors[name]]);
  expect(outcomes(report)).toEqual(outcomes(fresh));
  // Whether a quorum handles a failure depends on when that comes.
  if (tasks.every(({ links }) => !links.quorum)) expect(status).toBe(fresh.status);
}

test("after any commands, a live run ends as a fresh one would", { timeout: TIMEOUT }, () =>
  fc.assert(fc.asyncProperty(liveScripts, endsAsAFreshRun), settings(500)),
);
