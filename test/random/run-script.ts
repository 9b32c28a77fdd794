import { getEventListeners } from "node:events";
import { createPlan } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { collect } from "../support/harness.js";
import { CAPACITIES, definitionsOf, RATE } from "./scripts.js";

/** Runs a script on a real run, and notes each broken promise in `faults` as it happens. */
export async function runScript(script, { listening = true } = {}) {
  const clock = createVirtualClock();
  const faults = [];
  const log = [];
  const promises = [];
  const bodies = new Set();
  const spent = [];
  const settled = (name) => /done|failed|cancelled/.test(run.task(name).state);

  /** A body that has outlasted its grace no longer counts against any limit. */
  const counted = () =>
    [...bodies].filter(({ abortedAt }) => !(clock.now() >= abortedAt + (script.grace ?? 5000)));

  function checkLimits() {
    const live = counted();
    const atWork = live.filter(({ reads, lent }) => reads === 0 && !lent);
    if (atWork.length > script.concurrency) faults.push("too many bodies at work");
    for (const [name, limit] of Object.entries(CAPACITIES)) {
      const used = live.reduce((sum, { uses }) => sum + (uses?.[name] ?? 0), 0);
      if (used > limit) faults.push(`too much of ${name}`);
    }
    const recent = spent.filter((at) => at > clock.now() - RATE.per);
    if (recent.length > RATE.limit) faults.push("over the rate limit");
  }

  function checkStart({ needs, quorum, after }, { name, results }) {
    const given = Object.keys(results);
    if (given.length !== (quorum ?? needs.length)) faults.push(`${name} has the wrong results`);
    if (given.some((need) => run.task(need).state !== "done")) faults.push(`${name} is early`);
    const tasks = after.filter((other) => /^t\d/.test(other));
    if (!tasks.every(settled)) faults.push(`${name} did not wait for its after`);
  }

  const bodyOf = (definition, given) => async (context) => {
    const body = { uses: definition.uses, reads: 0, lent: false, abortedAt: undefined };
    const read = (promise) => {
      promises.push(promise);
      body.reads++;
      return promise.finally(() => body.reads--);
    };
    context.signal.addEventListener("abort", () => {
      // The reads of an aborted body reject at once, without its slot.
      Object.assign(body, { abortedAt: clock.now(), lent: body.reads > 0 });
    });
    log.push(`${context.name}#${context.attempt}@${clock.now()}`);
    bodies.add(body);
    spent.push(...Array(definition.uses?.api ?? 0).fill(clock.now()));
    checkStart(definition, context);
    try {
      for (const act of given.acts) {
        checkLimits();
        const source = definition.in[act.which % definition.in.length];
        const topic = definition.out && Object.values(definition.out)[0];
        if (act.do === "sleep")
          await clock.sleep(act.ms, given.ignoresAbort ? undefined : context.signal);
        else if (act.do === "publish") topic && context.publish(topic, context.name);
        else if (act.do === "add") {
          const added = context.add(lateTask(act.which));
          if (act.awaited) await read(added.result());
        } else if (definition.in.length === 0) continue;
        else if (act.do === "get") await read(context.get(source));
        else if (act.do === "stream") await read(collect(context.stream(source)));
        else await Promise[act.do](definition.in.map((name) => read(context.get(name))));
      }
      checkLimits();
      if (context.attempt <= given.failures) throw `${context.name} failed`;
      return context.name;
    } finally {
      bodies.delete(body);
    }
  };

  /** A task to add, which has the links and limits of a declared one, and only sleeps. */
  function lateTask(which) {
    const definition = { ...definitions[which % definitions.length], out: undefined };
    return { ...definition, run: bodyOf(definition, { acts: [{ do: "sleep", ms: which }] }) };
  }

  function command({ call, which }) {
    if (call === "abort") return controller.abort();
    if (call === "stop") return run.actor.stop();
    const [target, method] = call.startsWith("task.")
      ? [run.task(`t${which % script.tasks.length}`), call.slice(5)]
      : [run, call];
    try {
      const given = /publish|closeTopic/.test(call) ? ["ext", which] : [which];
      promises.push(call === "add" ? run.add(lateTask(which)).result() : target[method](...given));
    } catch (error) {
      if (error.code !== "closed") throw error;
    }
  }

  /** Between timers nothing is about to happen, so whatever is not at work must have a reason. */
  function checkExplanations() {
    for (const [name, { state }] of Object.entries(run.report().tasks)) {
      const inner = run.task(name).actor.getSnapshot();
      if (!inner.matches(state)) faults.push(`${name}'s actor is not ${state}`);
      const idle = /waiting|ready/.test(state) || inner.matches("running.blocked");
      if (idle && run.explain(name).waitingFor.length === 0) faults.push(run.explain(name).text);
    }
  }

  const definitions = definitionsOf(script);
  const tasks = Object.fromEntries(
    definitions.map((definition, at) => [
      `t${at}`,
      { ...definition, run: bodyOf(definition, script.tasks[at]) },
    ]),
  );
  const { concurrency, order, open, onFailure, grace, history } = script;
  const controller = new AbortController();
  const timers = new Set();
  const runsClock = {
    now: clock.now,
    setTimeout(callback, ms) {
      const id = clock.setTimeout(() => timers.delete(id) && callback(), ms);
      timers.add(id);
      return id;
    },
    clearTimeout: (id) => timers.delete(id) && clock.clearTimeout(id),
  };
  const run = createPlan({
    ...{ concurrency, order, open, onFailure, grace, tasks },
    resources: { ...CAPACITIES, api: RATE },
    topics: { ext: { external: true, history } },
  }).start({ clock: runsClock, signal: controller.signal });
  run.done.then(() => timers.size > 0 && faults.push("a timer outlived the run"));
  const changes = [];
  if (listening) run.on("task", (change) => changes.push(change));

  for (const next of script.commands) {
    await clock.advance(next.wait);
    checkExplanations();
    command(next);
  }
  await clock.runAll();
  checkExplanations();
  run.resume();
  run.closeTopic("ext");
  await clock.runAll();
  run.close();
  await clock.runAll();
  if (getEventListeners(controller.signal, "abort").length > 0) faults.push("a listener is left");
  return { run, faults, log, changes, promises };
}
