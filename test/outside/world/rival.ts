import { type BodyContext, createPlan } from "planchart";
import { checkResource } from "../judge/limits.js";
import { isKeyed, type Resource } from "../scenario/scenario.js";
import { Call } from "./call.js";
import { never, type Process } from "./process.js";

/** Starts another run in the process, which connects to a pool for a while. */
export function startRival(process: Process, uses: Resource, key: string | undefined, ms?: number) {
  const task = { name: "rival", uses, parents: [], owner: { tasks: [] }, isAdded: false };
  function run({ signal }: BodyContext) {
    if (process.hasCrashed) return never();
    const call = new Call(process, task, `rival(${uses})`, false, signal);
    call.resourceKey = isKeyed(uses) ? key : undefined;
    checkResource(process.world, call);
    return call.perform(() => process.sleep(ms, signal));
  }
  const rival = { uses: { [uses]: isKeyed(uses) ? { key } : 1 }, run };
  const plan = createPlan({ resources: process.pools, tasks: { rival } });
  process.runs.push(plan.start({ clock: process.clock }));
}
