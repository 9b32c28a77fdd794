import fc from "fast-check";
import { createPlan } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { expect, test } from "vitest";
import { collect } from "../support/harness.js";
import { CAPACITIES, definitionsOf, RATE, scripts } from "./scripts.js";
import { settings, TIMEOUT } from "./settings.js";

/**
 * A script's plan, made so that its results do not depend on timing: bodies read only what comes
 * before them, hold nothing while they read, and either recover by a retry or fail as optional.
 */
function steadyPlan(script, clock, onCall) {
  const definitions = definitionsOf(script);
  const writers = (topic) =>
    definitions.flatMap(({ out = [] }, at) => (Object.values(out).includes(topic) ? [at] : []));

  const part = (name) => async () => {
    onCall(name);
    await clock.sleep(name.length);
    return name;
  };

  const tasks = definitions.map((definition, at) => {
    const { acts, failures = 0, ignoresAbort } = script.tasks[at];
    const isEarlier = (name) =>
      /^t\d/.test(name) ? name < `t${at}` : writers(name).every((it) => it < at);
    const sources = definition.in.filter(isEarlier);

    async function run({ name, input, results, attempt, stream, publish, add }) {
      onCall(name);
      const seen = [input, definition.quorum ? "quorum" : results];
      for (const [step, act] of acts.entries()) {
        const source = sources[act.which % sources.length];
        if (act.do === "sleep") await clock.sleep(act.ms);
        else if (act.do === "publish")
          definition.out && publish(Object.values(definition.out)[0], name);
        else if (act.do === "all")
          seen.push(await add(`${name}+${step}`, part(`${name}+${step}`)).result());
        else if (act.do === "race") add(`${name}&${step}`, part(`${name}&${step}`));
        else if (source) {
          const distinct = (values) => [...new Set(values.map((it) => JSON.stringify(it)))].sort();
          seen.push(await collect(stream(source)).then(distinct, () => "threw"));
        }
      }
      if (attempt <= failures) throw `${name} failed`;
      return seen;
    }
    const reads = sources.length > 0 || acts.some((act) => act.do === "all");
    const nested = createPlan().task("inner", ({ input }) =>
      clock.sleep(2).then(() => input.input),
    );
    const fields = {
      timeout: undefined,
      optional: true,
      in: sources,
      uses: reads ? undefined : definition.uses,
    };
    return [
      `t${at}`,
      { ...definition, ...fields, run: ignoresAbort && acts.length === 0 ? nested : run },
    ];
  });

  return createPlan({
    concurrency: script.concurrency,
    order: script.order,
    resources: { ...CAPACITIES, api: RATE },
    topics: { ext: { external: true } },
    tasks: Object.fromEntries(tasks),
    // Tasks that are awaited are left for their adders to add again.
    load: (name) => (name.includes("&") ? part(name) : undefined),
  });
}

/** Runs a plan to its end, saving, stopping and restoring it at each of the given moments. */
async function runWithBreaks(script, breaks) {
  const clock = createVirtualClock();
  const done = new Set();
  const repeated = [];
  const plan = steadyPlan(script, clock, (name) => done.has(name) && repeated.push(name));
  let run = plan.start({ clock, input: "input" });
  run.publish("ext", "outside");
  run.closeTopic("ext");

  for (const { ms, microtasks, json } of breaks) {
    await clock.advance(ms);
    // Also stop between turns, by firing the next timers and not waiting for quiet.
    if (microtasks > 0) {
      void clock.advance(1);
      await new Promise(setImmediate);
      for (let left = microtasks; left > 0; left--) await undefined;
    }
    const saved = run.save();
    for (const [name, { state }] of Object.entries(run.report().tasks)) {
      if (state === "done" && !script.tasks[name.slice(1)]?.cleanup) done.add(name);
    }
    run.actor.stop();
    await run.done;
    await clock.advance(0);
    run = plan.start({
      clock,
      restore: json ? JSON.parse(JSON.stringify(saved)) : structuredClone(saved),
    });
  }
  await clock.runAll();

  // Whether a lazy task ran before its demand went away is a matter of timing.
  const { status, results, errors } = run.report();
  const steady = (record) =>
    Object.entries(record)
      .filter(([name]) => !script.tasks[name[1]].lazy)
      .sort();
  return {
    status,
    results: steady(results),
    errors: Object.keys(Object.fromEntries(steady(errors))),
    repeated,
  };
}

const breaks = fc.array(fc.record({ ms: fc.nat(8), microtasks: fc.nat(6), json: fc.boolean() }), {
  minLength: 1,
  maxLength: 3,
});

test(
  "a run that is saved and restored ends as an unbroken one, and repeats nothing",
  { timeout: TIMEOUT },
  () =>
    fc.assert(
      fc.asyncProperty(scripts, breaks, async (script, moments) => {
        const unbroken = await runWithBreaks(script, []);
        expect(unbroken.status).toBe("done");
        expect(await runWithBreaks(script, moments)).toEqual(unbroken);
      }),
      settings(300),
    ),
);
