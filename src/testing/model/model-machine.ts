import { type Plan, PlanError, type PlanMachine } from "../../index.js";
import { type PlanSpec, quote, type ResourceSpec, specsOf } from "../../internal.js";
import { checkPlan } from "../arguments.js";
import { mapTasks } from "../map-tasks.js";

/** A pool becomes a resource of the run's own, with the limit that it has now. */
function withoutPools(owner: string, { resources }: PlanSpec): PlanSpec["resources"] {
  const names = new Map<object, string>();
  const own = [...resources].map(([name, { pool, ...spec }]): [string, ResourceSpec] => {
    if (!pool) return [name, spec];
    const other = names.get(pool);
    if (other !== undefined) {
      const problem = `${quote(other)} and ${quote(name)} are one pool, which only \`fuzzPlan\` can follow`;
      throw new PlanError("invalid-plan", `${owner}: the resources ${problem}.`);
    }
    names.set(pool, name);
    return [name, { ...spec, limit: pool.outline(undefined).limit }];
  });
  return new Map(own);
}

/** The model sees only each attempt's first event, so no buffer of its topics fills. */
const withoutBuffers = ({ topics }: PlanSpec): PlanSpec["topics"] =>
  new Map([...topics].map(([name, it]) => [name, it.buffer ? { ...it, buffer: Infinity } : it]));

/**
 * The plan's machine as the model runs it: alone, and with none of the plan's code. A backoff has
 * the same length each time, and one that a function gives is taken to be above 0.
 */
export function modelMachineOf(owner: string, given: Plan): PlanMachine {
  const { plan, declared } = specsOf(checkPlan(owner, given));
  const alone = { ...plan, resources: withoutPools(owner, plan), topics: withoutBuffers(plan) };
  return mapTasks({ plan: alone, declared }, (spec) => {
    const { delayFor, ...retry } = spec.retry;
    const delay = delayFor ? 1 : retry.delay;
    return { ...spec, retry: { ...retry, delay, factor: 1, maxDelay: Infinity, jitter: 0 } };
  });
}
