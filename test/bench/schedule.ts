import { loadBuilt } from "./measure.js";
import { peers } from "./peers.js";

const { createPlan } = await loadBuilt("src/index.js");
const { createVirtualClock } = await loadBuilt("src/testing/index.js");

/** The larger of the critical path and, for the slots and each resource, the work over the limit. */
export function lowerBound({ tasks, resources = {} }, concurrency = Infinity) {
  const byName = new Map(tasks.map((task) => [task.name, task]));
  const ends = new Map();
  function endOf(name) {
    const { time, needs } = byName.get(name);
    if (!ends.has(name)) ends.set(name, time + Math.max(0, ...needs.map(endOf)));
    return ends.get(name);
  }
  const work = (amountOf) => tasks.reduce((sum, task) => sum + task.time * amountOf(task), 0);
  return Math.max(
    ...tasks.map(({ name }) => endOf(name)),
    work(() => 1) / concurrency,
    ...Object.entries(resources).map(([name, limit]) => work(({ uses }) => uses[name]) / limit),
  );
}

/** Runs a project on virtual time, for its total time. Throws if a limit or a need is ever broken. */
export async function totalTime(library, { tasks, resources = {} }, concurrency?) {
  const clock = createVirtualClock();
  const free = { ...resources, slots: concurrency ?? Infinity };
  const ended = new Set();
  const bodyFor =
    ({ name, needs, time, uses }) =>
    async () => {
      const amounts = Object.entries({ ...uses, slots: 1 });
      for (const [resource, amount] of amounts) free[resource] -= amount;
      if (Object.values(free).some((left) => left < 0)) throw new Error(`${name} exceeds a limit`);
      if (!needs.every((need) => ended.has(need))) throw new Error(`${name} started early`);
      if (time > 0) await clock.sleep(time);
      for (const [resource, amount] of amounts) free[resource] += amount;
      ended.add(name);
    };
  const definitions = Object.fromEntries(
    tasks.map((it) => [
      it.name,
      { needs: it.needs, uses: it.uses, estimate: it.time, run: bodyFor(it) },
    ]),
  );
  const graph = tasks.map(({ name, needs }) => [name, needs]);
  const done =
    library === "planchart"
      ? createPlan({ concurrency, resources, tasks: definitions }).run({ clock })
      : peers[library](graph, (name) => definitions[name].run, concurrency)();
  await Promise.all([done, clock.runAll()]);
  if (ended.size !== tasks.length)
    throw new Error(`${library} ran ${ended.size} of ${tasks.length}`);
  return clock.now();
}
