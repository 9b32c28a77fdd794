import type { Report } from "planchart";
import { alwaysSucceeds } from "../scenario/calm.js";
import { hasCommand } from "../scenario/scenario.js";
import { CHECK } from "../world/build-plan.js";
import { keyIn } from "../world/keys.js";
import type { Supervisor } from "../world/supervisor.js";
import { failureOf } from "../world/work-body.js";
import type { World } from "../world/world.js";
import { nestingOf } from "./circumstance.js";
import { wordsIn } from "./errors.js";

/** A task that has a retry for each of its failures does not fail. Returns whether that held. */
export function checkRetries(world: World, report: Report, isCalm: boolean): boolean {
  const words = wordsIn(report.errors);
  const failed = [...world.tasks.values()].find(
    // A run that lets its bodies finish as it stops does not retry them.
    (task) =>
      (isCalm || task.owner.onFailure !== "finish") &&
      alwaysSucceeds(task) &&
      words.includes(failureOf(task.name)),
  );
  if (!failed) return true;
  const kind = `retries-spent${world.restarts.length > 0 ? "/restart" : nestingOf(failed)}`;
  world.find(kind, `${failed.name} failed, although it had a retry for each of its errors.`);
  return false;
}

/** In a calm scenario, a call that returned in time to be stored is not made again. */
export function checkRepeatedWork(world: World): void {
  const { scenario, restarts } = world;
  if (world.hasReruns || hasCommand(scenario, "storeOutage")) return;
  // Its end may wait for the write that is under way, and then takes a write of its own.
  const storing = 2 * (scenario.store?.ms ?? 0);
  for (const task of world.tasks.values()) {
    const calls = world.bodiesOf(task);
    const done = calls.find((it) => it.outcome === "returned" && it.abortedAt === Infinity);
    if (!done || done === calls.at(-1)) continue;
    // A command in the same millisecond may have come before the run took the result in.
    const moments = [...restarts, ...world.pauses];
    if (moments.some((at) => at >= done.endedAt && at <= done.endedAt + storing)) continue;
    world.find(`work-repeated${nestingOf(task)}`, `${done} was called again after it was done.`);
  }
}

/** What needs a task waits for the check that a deploy has put before that task. */
export function checkDeploys(world: World): void {
  const checked = world.bodiesOf(CHECK).find(({ outcome }) => outcome === "returned");
  for (const task of world.scenario.plan.tasks.filter(({ plan }) => !plan)) {
    const [first] = world.bodiesOf(task);
    if (!first || first.began > (checked?.ended ?? Infinity)) continue;
    if (!task.needs?.some((need) => first.process.hasDeploy("addCheck", need))) continue;
    world.find("deploy-skips-new-task", `${first} began before the new task had ended.`);
  }
}

/** Ends the outage of refunds, and opens the run again: its failed undos are called, and no more. */
export async function checkRetriedUndos(world: World, supervisor: Supervisor): Promise<void> {
  const failed = [...world.charges].filter(([key, [{ task, began }]]) => {
    const undo = world.undosOf(task).findLast((it) => it.key === keyIn(key) && it.began > began);
    const isBounded = [task, ...task.parents].some((it) => it.timeout || (it.plan && it.uses));
    return undo?.outcome === "threw" && !isBounded && !supervisor.process.deploys[0];
  });
  if (!world.scenario.store || failed.length === 0 || supervisor.report.status === "done") return;
  world.isOutageOver = true;
  const reopened = world.log("> open with retryUndos");
  supervisor.stop();
  world.restarts.push(world.clock.now());
  await supervisor.launch({ retryUndos: true });
  await world.clock.runAll();
  const kept = failed.find(([key]) => world.charges.has(key));
  if (kept) world.find("failed-undo-not-retried", `${kept[0]} is still charged.`);
  const bodies = [...world.tasks.values()].flatMap((task) => world.bodiesOf(task));
  const body = bodies.find((it) => it.began > reopened);
  if (body) world.find("retry-undos-calls-body", `${body} was called.`);
  if (!supervisor.report) world.find("hang/retry-undos", "The run does not end again.");
}
