import { holdersOf } from "../limits/resources.js";
import { allTopics, type Ledger, userTasks } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { ownPriorityOf } from "../state/rows.js";
import type { KeyOutline, ResourceSpec } from "../state/spec.js";
import { isUndoable, nestedPlanOf, shownNameOf } from "../state/spec.js";
import { itemsOf } from "../state/structures/table.js";

export interface TaskOutline {
  name: string;
  needs: readonly string[];
  quorum: number | undefined;
  /** Tasks and topics. */
  after: readonly string[];
  in: string[];
  /** Every topic that it publishes to, and the one that takes its error. */
  out: string[];
  errorTo: string | undefined;
  /** `key` is there for a keyed limit, once it is known. */
  uses: { resource: string; amount: number; key?: string }[];
  /** Its own priority, as last set. */
  priority: number;
  estimate: number;
  /** How many further attempts it may make. */
  retries: number;
  lazy: boolean;
  optional: boolean;
  cleanup: boolean;
  /** Whether it has a `when`. */
  conditional: boolean;
  /** The task whose body added it. */
  addedBy: string | undefined;
  /** Set if it has an `undo`. */
  undoable?: true;
  /** Set if its body is a plan: that plan's id, and how many tasks it declares. */
  plan?: { id: string; tasks: number };
}

export interface TopicOutline {
  name: string;
  external: boolean;
  closed: boolean;
  /** How many events it has had. */
  events: number;
  /** Set for a buffered topic. */
  buffer?: number;
}

export interface ResourceOutline {
  name: string;
  limit: number;
  /** The window of a rate limit. */
  per: number | undefined;
  used: number;
  /** The tasks that hold some of a capacity. */
  holders: string[];
  /** Set for a keyed limit: the keys that are in use. `used` is then that of the busiest. */
  keys?: KeyOutline[];
  /** Set for a pool. `used` then counts all runs, and `held` says whether a `hold` is on. */
  pool?: { held: boolean };
}

/** The structure of a plan, or of a run at one moment, for tools that draw or measure it. */
export interface Outline {
  id: string;
  concurrency: number;
  /** Slots in use. */
  slots: number;
  tasks: TaskOutline[];
  /** Without the topics that tasks are themselves. */
  topics: TopicOutline[];
  resources: ResourceOutline[];
}

export function outlineTask(task: TaskRow): TaskOutline {
  const { name, links, origin, limits } = task;
  const { spec } = links;
  const { needs, quorum, after, errorTo, estimate, lazy, optional, cleanup } = spec;
  const nested = nestedPlanOf(spec);
  return {
    ...(nested && { plan: { id: nested.plan.id, tasks: nested.declared.length } }),
    ...{ name, needs, quorum, after, errorTo, estimate, lazy, optional, cleanup },
    ...(isUndoable(spec) && { undoable: true }),
    in: [...new Set(spec.in.values())],
    out: [...new Set(spec.out.values())],
    uses: [...spec.uses].map(([resource, amount]) => {
      const key = limits?.keys?.value.get(resource) ?? spec.keys.get(resource);
      return { resource, amount, ...(typeof key === "string" && { key }) };
    }),
    priority: ownPriorityOf(task),
    retries: spec.retry.times,
    conditional: spec.when !== undefined,
    addedBy: origin?.by,
  };
}

function outlineResources(ledger: Ledger, run: object | undefined): ResourceOutline[] {
  const outlines = new Map<string, ResourceOutline>();
  for (const resource of itemsOf(ledger.resources)) {
    const { name, limit, per, used, key } = resource;
    const { keyed, pool } = ledger.constants.plan.resources.get(name) as ResourceSpec;
    const holders = holdersOf(ledger, resource).map((it) => shownNameOf(it.links.spec));
    const whole = outlines.get(name);
    if (pool) {
      const { held, ...shared } = pool.outline(run);
      outlines.set(name, { name, per, ...shared, pool: { held } });
    } else if (!whole)
      outlines.set(name, { name, limit, per, used, holders, ...(keyed && { keys: [] }) });
    else if (used > 0) {
      whole.keys?.push({ key: key as string, used, holders });
      whole.used = Math.max(whole.used, used);
      for (const holder of holders) whole.holders.push(holder);
    }
  }
  return [...outlines.values()];
}

export function outlineOf(ledger: Ledger, withTasks = true, run?: object): Outline {
  const { id, concurrency } = ledger.constants.plan;
  return {
    id,
    concurrency,
    slots: ledger.slots,
    tasks: withTasks ? userTasks(ledger).map(outlineTask) : [],
    topics: allTopics(ledger).map(({ name, external, closed, count, buffer }) => ({
      name,
      external,
      closed,
      events: count,
      ...(buffer !== undefined && { buffer }),
    })),
    resources: outlineResources(ledger, run),
  };
}
