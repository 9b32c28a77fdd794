import { createPlan } from "planchart";
import { openRun } from "planchart/persist";
import { createVirtualClock } from "planchart/testing";
import { quiet } from "../../src/testing/quiet.js";
import { createMemoryStore } from "../persist/memory-store.js";
import { childOf, tasksOf } from "./crash-scripts.js";

const KEY = "key";

/** What a process leaves behind: the store's records, and the calls that the world has seen. */
export const FIRST_START = { records: [], calls: [], time: 0 };

/**
 * Opens the run on what an earlier process left, and takes it to its end. `crashes` has what this
 * process would leave if it died at the last moment before each write, or after its last.
 */
export async function runProcess(script, left, commands = []) {
  const clock = createVirtualClock(left.time + script.downtime);
  const calls = [...left.calls];
  const tasks = tasksOf(script);

  /** Logs a call of a body or an undo. `overlaps` are the calls that were at work as it began. */
  async function logCall(kind, task, { signal, results, result }, perform) {
    const overlaps = calls.filter(({ ending }) => !ending);
    const call = { kind, task, results: { ...results }, result, overlaps, ending: undefined };
    calls.push(call);
    try {
      const value = await perform();
      call.ending = "returned";
      return value;
    } catch (error) {
      call.ending = signal.aborted ? "aborted" : "threw";
      throw error;
    }
  }

  function definitionOf(task) {
    const run = (context) =>
      logCall("body", task, context, async () => {
        for (const name of task.links.in) await context.get(name);
        if (task.addsChild) {
          await context.add(childOf(task).name, definitionOf(childOf(task))).result();
        }
        await clock.sleep(task.ms, task.ignoresAbort ? undefined : context.signal);
        if (context.attempt <= task.failures) throw new Error(`${task.name} failed`);
        return task.name;
      });
    const undo = (context) =>
      logCall("undo", task, context, async () => {
        await clock.sleep(task.undoMs, context.signal);
        if (context.attempt <= task.undoFailures) throw new Error(`${task.name} stays`);
      });
    return { ...task.links, run, undo: task.kind === "undoable" ? undo : undefined };
  }

  const plan = createPlan({
    concurrency: script.concurrency,
    onFailure: script.onFailure,
    resources: { r: 1 },
    tasks: Object.fromEntries(tasks.map((task) => [task.name, definitionOf(task)])),
    load: (name) => definitionOf(tasks.map(childOf).find((child) => child.name === name)),
  });

  const store = createMemoryStore(new Map([[KEY, [...left.records]]]));
  const crashes = [];
  const recordCrash = (nextRecord?) =>
    crashes.push({
      records: [...store.logs.get(KEY)],
      calls: calls.map((call) => (call.ending ? call : { ...call, ending: "lost" })),
      time: clock.now(),
      nextRecord,
    });
  const open = store.open;
  store.open = async (...given) => {
    const log = await open(...given);
    const slow = (method) => async (written) => {
      if (script.storeMs > 0) await clock.sleep(script.storeMs);
      recordCrash(method === "append" ? written : undefined);
      await log[method](written);
    };
    return { ...log, append: slow("append"), replace: slow("replace") };
  };

  const opening = openRun(plan, { store, key: KEY, clock });
  await clock.advance(0);
  const run = await opening;
  for (const { wait, call, which } of commands) {
    await clock.advance(wait);
    const task = run.task(tasks[which % tasks.length].name);
    if (call === "task.cancel") task.cancel();
    else if (call !== "task.pause") run.cancel("why", { abort: call === "cancel" });
    else if (run.status === "running") task.pause();
  }
  await clock.runAll();
  // A pause outlives a crash, so every process lifts it.
  for (const [name, { paused }] of Object.entries(run.report().tasks)) {
    if (paused) run.task(name).resume();
  }
  await clock.runAll();
  recordCrash();
  const report = await Promise.race([run.done, quiet()]);
  const waits = report ? [] : tasks.map(({ name }) => run.explain(name).text);
  return { report, waits, calls, crashes };
}
