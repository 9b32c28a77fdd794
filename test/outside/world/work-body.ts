import type { BodyContext, TaskDefinition, UndoContext } from "planchart";
import { checkResource, checkSlots } from "../judge/limits.js";
import { isPool, MAX_RESTARTS } from "../scenario/scenario.js";
import { isNested, leavesOf, type PlacedTask } from "../scenario/task-index.js";
import { Call } from "./call.js";
import { keyIn, keyOf, receiptIn, resourceKeyOf } from "./keys.js";
import { never, type Process } from "./process.js";
import { startRival } from "./rival.js";
import type { World } from "./world.js";

export const failureOf = (name: string) => `${name} failed.`;

const hasReturned = ({ outcome }: Call) => outcome === "returned";
const countThrows = (calls: Call[]) => calls.filter(({ outcome }) => outcome === "threw").length;

export const hasFailuresLeft = (world: World, task: PlacedTask) =>
  countThrows(world.bodiesOf(task)) < (task.failures ?? 0);

/** Notes the latest call of each task, if that call has returned in time. */
function relyOn(world: World, call: Call, names: string[]): void {
  for (const task of names.map((name) => world.tasks.get(name)).flatMap(leavesOf)) {
    const latest = world.bodiesOf(task).at(-1);
    if (latest && hasReturned(latest) && latest.abortedAt === Infinity) call.reliesOn.push(latest);
  }
}

function begin(process: Process, task: PlacedTask, context: BodyContext | UndoContext, isUndo) {
  const call = new Call(process, task, keyOf(task, context), isUndo, context.signal);
  call.resourceKey = resourceKeyOf(task, context);
  checkResource(process.world, call);
  return call;
}

/** A body that has shown a crash loop stops killing, so that the scenario ends. */
function killsAgain(world: World, { name }: PlacedTask): boolean {
  const kills = (world.kills.get(name) ?? 0) + 1;
  world.kills.set(name, kills);
  if (kills <= MAX_RESTARTS) return true;
  world.find(
    "crash-loop",
    `${name} is called again after it has killed ${MAX_RESTARTS} processes.`,
  );
  return false;
}

/** A body reads first and charges afterwards, so that one whose read throws has changed nothing. */
export function workBody(process: Process, task: PlacedTask, added: TaskDefinition | undefined) {
  const { world } = process;
  const charges = task.undo && !process.hasDeploy("dropUndo", task.name);

  async function read(call: Call, { add, get, signal }: BodyContext): Promise<string> {
    if (task.awaitsApproval) await process.wait(get("approval"), signal);
    const handle = added && add(task.adds.name, added);
    if (!handle || !task.awaitsAdded) return "";
    const result = await process.wait(handle.result(), signal);
    relyOn(world, call, [handle.name]);
    return `+${result}`;
  }

  async function work(call: Call): Promise<string> {
    const fails = hasFailuresLeft(world, task);
    call.hasSlot = true;
    checkSlots(world, call);
    if (charges && (!fails || task.losesReply)) world.charge(call.key, call);
    // A process dies once, though the bodies that were due in the same turn are still called here.
    const mayKill = task.killsProcess && world.scenario.store && !process.hasCrashed;
    if (mayKill && killsAgain(world, task)) process.kill();
    await process.sleep(task.ms, task.ignoresSignal ? undefined : call.signal);
    if (fails) throw new Error(failureOf(task.name));
    if (call.signal.aborted) {
      // The request of a late body may arrive after its refund, unless the key was used up before.
      const isUsedUp = world.bodiesOf(task).some((it) => it.key === call.key && hasReturned(it));
      if (charges && !isUsedUp && process.state === "alive") world.charge(call.key, call);
      return call.key;
    }
    if (!world.receipts.has(task.name)) return call.key;
    const receipt = `${call.key}#${world.receipts.get(task.name)}`;
    if (charges) world.charge(receipt, call);
    return receipt;
  }

  return (context: BodyContext) => {
    if (process.hasCrashed) return never();
    const call = begin(process, task, context, false);
    for (const { needs = [], after = [] } of [task, ...task.parents]) {
      relyOn(world, call, [...needs, ...after]);
    }
    return call.perform(async () => {
      const addedResult = await process.wait(read(call, context), context.signal);
      return (await work(call)) + addedResult;
    });
  };
}

/** An undo refunds by the key that it makes from `input` and `results`, so it needs no result. */
export function workUndo(process: Process, task: PlacedTask) {
  const { world } = process;
  return (context: UndoContext) => {
    if (process.hasCrashed) return never();
    const { result, signal } = context;
    const call = begin(process, task, context, true);
    call.hasSlot = true;
    checkSlots(world, call);
    if (world.scenario.contestsUndos && isPool(task.uses)) {
      startRival(process, task.uses, call.resourceKey);
    }
    if (result !== undefined && keyIn(result) !== call.key) {
      const kind = `undo-arguments${isNested(task) ? "/nested" : ""}`;
      world.find(kind, `${call} is given the result ${result}, which is of other work.`);
    }
    return call.perform(async () => {
      await process.sleep(task.undo.ms, signal);
      const fails = countThrows(world.undosOf(task)) < (task.undo.failures ?? 0);
      if (fails && !world.isOutageOver) throw new Error("The refund was declined.");
      world.refund(call.key);
      if (result !== undefined) world.refund(receiptIn(result));
    });
  };
}
