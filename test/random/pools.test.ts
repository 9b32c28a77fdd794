import fc from "fast-check";
import { createPlan } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { expect, test } from "vitest";
import { POOLS, poolScripts, uses, usesField } from "./pool-scripts.js";
import { settings, TIMEOUT } from "./settings.js";
import { createCheckedPools } from "./shared-pools.js";

/** A plan of a script. A read may point anywhere, so it can deadlock within a run or across runs. */
function planOf({ tasks, ...options }, owner, checked, clock) {
  const resources = { ...checked.pools, own: 1 };
  const bodyOf = (task, uses, reads) => (context) =>
    checked.use(uses, owner, async () => {
      if (reads) await context.get(reads);
      await clock.sleep(task.ms, task.ignoresAbort ? undefined : context.signal);
      if (context.attempt <= task.failures) throw new Error("failed");
    });
  const nestedPlanOf = (task) =>
    createPlan({ resources }).task("inner", {
      uses: usesField(task.nestedUses),
      run: bodyOf({ ms: task.ms }, task.nestedUses),
    });
  return tasks.reduce(
    (plan, task, at) => {
      const { priority, retry, timeout } = task;
      const reads = task.reads === undefined ? undefined : `t${task.reads % tasks.length}`;
      return plan.task(`t${at}`, {
        ...{ priority, retry, timeout, in: reads },
        needs: at > 0 && task.needs !== undefined ? `t${task.needs % at}` : [],
        uses: { ...usesField(task.uses), own: Number(task.usesOwn) },
        run: task.nestedUses ? nestedPlanOf(task) : bodyOf(task, task.uses, reads),
      });
    },
    createPlan({ ...options, resources }),
  );
}

const unsettledOf = (run) =>
  Object.entries(run.report().tasks)
    .filter(([, { state }]) => /waiting|ready|running/.test(state))
    .map(([name, { state }]) => ({ name, state, ...run.explain(name) }));

async function sharesThePools(script) {
  const clock = createVirtualClock();
  const checked = createCheckedPools(clock);
  const runs = [];
  const start = (given) => runs.push(planOf(given, runs.length, checked, clock).start({ clock }));

  function perform({ call, pool, key, number, ...command }) {
    const at = command.run % runs.length;
    const names = Object.keys(runs[at].report().tasks);
    const task = runs[at].task(names[command.task % names.length]);
    if (call === "start") start(script.plans[command.run % script.plans.length]);
    else if (call === "setLimit") checked.setLimit(pool, number);
    else if (call === "hold") checked.hold(pool, number, key);
    else if (call === "stop") {
      // A stopped actor gives its bodies no grace.
      checked.releaseOwner(at);
      runs[at].actor.stop();
    } else if (call.startsWith("task.")) task[call.slice(5)](number);
    else runs[at][call]();
  }

  for (const given of script.plans) start(given);
  for (const command of script.commands) {
    await clock.advance(command.wait);
    for (const { state, waitingFor, text } of runs.flatMap(unsettledOf)) {
      if (state !== "running" && waitingFor.length === 0) checked.faults.push(text);
    }
    try {
      perform(command);
    } catch (error) {
      if (error.code !== "closed") throw error;
    }
  }
  await clock.runAll();
  for (const [name, { limit }] of Object.entries(POOLS)) checked.setLimit(name, limit);
  for (const run of runs) {
    run.resume();
    for (const { name } of unsettledOf(run)) run.task(name).resume();
    run.close();
  }
  await clock.runAll();
  expect(checked.faults).toEqual([]);
  expect(runs.flatMap(unsettledOf).map(({ text }) => text)).toEqual([]);

  await clock.advance(10);
  expect(Object.values(checked.pools).map(({ used }) => used)).toEqual([0, 0, 0, 0, 0]);
  for (const key of ["x", "y"]) {
    const all = { db: 3, disk: 2, api: 2, host: { key, amount: 2 }, quota: { key, amount: 2 } };
    const plan = createPlan({ resources: checked.pools }).task("all", { uses: all, run() {} });
    const run = plan.start({ clock });
    await clock.advance(0);
    expect(run.status, run.explain("all").text).toBe("done");
    await clock.advance(10);
  }
}

test("runs on shared pools keep every limit, end, and hold nothing", { timeout: TIMEOUT }, () =>
  fc.assert(fc.asyncProperty(poolScripts, sharesThePools), settings(200)),
);

const rival = fc.record({ uses, ms: fc.integer({ min: 1, max: 5 }), isOneRun: fc.boolean() });
const contests = fc.record({
  rivals: fc.array(rival, { minLength: 2, maxLength: 6, size: "max" }),
  late: fc.record({
    uses,
    wait: fc.nat(9),
    priority: fc.nat(1),
    concurrency: fc.constantFrom(1, 2),
  }),
});

/** Rivals ask again as soon as they are done. A task that came later must still get its turn. */
async function starvesNobody({ rivals, late }) {
  const clock = createVirtualClock();
  const { pools: resources, faults, use } = createCheckedPools(clock);
  const turns = rivals.map(() => 0);
  let isOver = false;
  const competing = rivals.map(async ({ uses, ms, isOneRun }, at) => {
    const run = () => use(uses, at, () => clock.sleep(ms));
    const task = { uses: usesField(uses), run };
    const queue = createPlan({ resources, open: true, keep: 0 }).start({ clock });
    for (; !isOver; turns[at]++) {
      if (isOneRun) await queue.add(task).result();
      else await createPlan({ resources, tasks: { task } }).run({ clock });
    }
    queue.close();
  });
  await clock.advance(late.wait);
  const { uses, priority, concurrency } = late;
  const task = { uses: usesField(uses), priority, run: () => use(uses, "late", () => {}) };
  const run = createPlan({ resources, concurrency, tasks: { task } }).start({ clock });
  const before = [...turns];
  // A task whose pools come free in turn may be overtaken 16 times, each for one window at most.
  const limit = clock.now() + (16 + rivals.length) * 2 * POOLS.api.per;
  const hasWaiters = () => run.status !== "done" || turns.some((count, at) => count === before[at]);
  while (hasWaiters() && clock.now() < limit) await clock.advance(5);
  const [status, { text }, after] = [run.status, run.explain("task"), [...turns]];
  isOver = true;
  await clock.runAll();
  await Promise.all(competing);
  expect(status, text).toBe("done");
  expect(after.filter((count, at) => count === before[at])).toEqual([]);
  expect(faults).toEqual([]);
}

test("no task starves among others that keep the pools busy", { timeout: TIMEOUT }, () =>
  fc.assert(fc.asyncProperty(contests, starvesNobody), settings(150)),
);
