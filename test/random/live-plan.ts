import { createPlan, createPool } from "planchart";
import { collect } from "../support/harness.js";
import { CAPACITIES, RATE } from "./scripts.js";

/** What a body returns after its abort. It must never be seen. */
export const ABORTED = "aborted";

const same = (value) => value;

/**
 * The body and the `when` of a scripted task. A value spells out all that it was made from, as in
 * `t2(a=1,t0(b=0))`, so that anyone can tell which inputs it came from.
 */
export function definitionOf(task, clock, observer) {
  const { name, links, topic, skipsOn, failsOn, child } = task;

  async function perform({ input, results, signal, get, stream, publish, add }, call) {
    const parts = [];
    const see = (text) => parts.push(call.see(text));
    const valueSoFar = () => `${name}(${task.isConstant ? "" : parts})`;
    const readOrFailure = (promise) =>
      call.read(promise).catch((error) => (signal.aborted ? Promise.reject(error) : "none"));

    // Which needs make up a quorum depends on timing, so they are checked but leave no trace.
    for (const need of links.needs.filter((it) => it in results)) {
      if (links.quorum) call.see(results[need]);
      else see(results[need]);
    }
    for (const step of task.steps) {
      const source = links.in[step.which % links.in.length];
      if (step.do === "sleep") await clock.sleep(step.ms, task.ignoresAbort ? undefined : signal);
      else if (step.do === "input") see(`${step.field}=${input[step.field]}`);
      else if (step.do === "publish") topic && publish(topic, valueSoFar());
      else if (source?.startsWith("topic")) {
        // A retry publishes again, and publishers may take any order.
        const sorted = collect(stream(source)).then((all) => [...new Set(all)].sort().join("+"));
        see(await readOrFailure(sorted));
      } else if (source) see(await readOrFailure(get(source)));
    }
    if (child) see(await readOrFailure(add(`${name}/child`, childBody).result()));
    if (failsOn && input[failsOn.field] === failsOn.value) throw `${name} failed`;
    if (observer.isBroken(name)) throw `${name} is broken`;
    return valueSoFar();
  }

  async function childBody({ input, signal }) {
    await clock.sleep(child.ms, signal);
    return `child(${child.field}=${input[child.field]})`;
  }

  async function run(context) {
    const call = observer.onCall(task, context);
    try {
      const value = await perform(context, call);
      return context.signal.aborted ? ABORTED : call.succeed(value);
    } finally {
      call.end();
    }
  }

  const when = skipsOn && (({ input }) => input[skipsOn.field] !== skipsOn.value);
  return { ...links, when, run };
}

export function planOf(script, tasks, clock, observer) {
  const shared = script.hasPools ? createPool : same;
  return createPlan({
    concurrency: script.concurrency,
    onFailure: "continue",
    resources: {
      ...CAPACITIES,
      r: script.hasPools ? createPool({ limit: CAPACITIES.r }) : CAPACITIES.r,
      api: shared(RATE),
      host: shared({ limit: 1, keyed: true }),
    },
    tasks: Object.fromEntries(tasks.map((it) => [it.name, definitionOf(it, clock, observer)])),
  });
}

/** The observer of a run that nobody checks. */
export const NO_OBSERVER = {
  isBroken: () => false,
  onCall: () => ({ see: same, read: same, succeed: same, end() {} }),
};
