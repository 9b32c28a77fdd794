import {
  type BodyContext,
  type Plan,
  PlanError,
  type PlanMachine,
  type UndoContext,
} from "../../index.js";
import type { ActorBody, TaskSpec } from "../../internal.js";
import {
  isUndoable,
  nestedPlanOf,
  type PlanSpec,
  quote,
  type ResourceSpec,
  specsOf,
} from "../../internal.js";
import { checkPlan } from "../arguments.js";
import { callBody, undoNested } from "../call-body.js";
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

const nestedBodies = new WeakSet<object>();
const nestedUndos = new WeakSet<object>();

/** Whether its body is a function that stands for a nested plan. */
export const isNestedPlan = ({ run }: TaskSpec): boolean => nestedBodies.has(run);

/** Whether it is a nested plan that runs its own undos when it is aborted. */
export const undoesItself = ({ undo }: TaskSpec): boolean => !!undo && nestedUndos.has(undo);

/** To the model, a nested plan is one body, with one undo for all its work. */
function asOneBody(spec: TaskSpec): TaskSpec {
  if (!nestedPlanOf(spec)) return spec;
  const undoInside = ({ result }: UndoContext): Promise<void> =>
    undoNested(spec.run as ActorBody, result);
  nestedUndos.add(undoInside);
  const undo = spec.undo ?? (isUndoable(spec) ? undoInside : undefined);
  const run = (context: BodyContext): Promise<unknown> => callBody(spec, context);
  nestedBodies.add(run);
  return { ...spec, run, undo };
}

/**
 * The plan's machine as the model runs it: alone, and with none of the plan's code. A backoff has
 * the same length each time, and one that a function gives is taken to be above 0.
 */
export function modelMachineOf(owner: string, given: Plan, makesLive = false): PlanMachine {
  const { plan, declared } = specsOf(checkPlan(owner, given));
  const alone = { ...plan, resources: withoutPools(owner, plan), topics: withoutBuffers(plan) };
  alone.live ||= makesLive;
  // The path says when an aborted body that has an undo ends, so no real run may give up on it first.
  if (declared.some(isUndoable)) alone.grace ||= Number.MIN_VALUE;
  return mapTasks({ plan: alone, declared }, (real) => {
    // Any error that a path injects may be one for which a function says yes.
    const spec = { ...asOneBody(real), undoOnError: !!real.undoOnError };
    const { delayFor, ...retry } = spec.retry;
    const delay = delayFor ? 1 : retry.delay;
    return { ...spec, retry: { ...retry, delay, factor: 1, maxDelay: Infinity, jitter: 0 } };
  });
}
