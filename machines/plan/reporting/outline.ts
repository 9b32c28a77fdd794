import { holdersOf } from "../limits/resources.js";
import { allTopics, type Ledger, userTasks } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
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
  uses: { resource: string; amount: number }[];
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
}

export interface ResourceOutline {
  name: string;
  limit: number;
  /** The window of a rate limit. */
  per: number | undefined;
  used: number;
  /** The tasks that hold some of a capacity. */
  holders: string[];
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

export function outlineTask({ name, links: { spec }, ownPriority, origin }: TaskRow): TaskOutline {
  const { needs, quorum, after, errorTo, estimate, lazy, optional, cleanup } = spec;
  const { plan } = spec.run as Pick<TaskOutline, "plan">;
  return {
    ...(typeof spec.run === "object" && plan && { plan: { id: plan.id, tasks: plan.tasks } }),
    ...{ name, needs, quorum, after, errorTo, estimate, lazy, optional, cleanup },
    ...(spec.undo && { undoable: true }),
    in: [...new Set(spec.in.values())],
    out: [...new Set(spec.out.values())],
    uses: [...spec.uses].map(([resource, amount]) => ({ resource, amount })),
    priority: ownPriority,
    retries: spec.retry.times,
    conditional: spec.when !== undefined,
    addedBy: origin?.by,
  };
}

export function outlineOf(ledger: Ledger, withTasks = true): Outline {
  const { id, concurrency } = ledger.constants.plan;
  return {
    id,
    concurrency,
    slots: ledger.slots,
    tasks: withTasks ? userTasks(ledger).map(outlineTask) : [],
    topics: allTopics(ledger).map(({ name, external, closed, count }) => ({
      name,
      external,
      closed,
      events: count,
    })),
    resources: itemsOf(ledger.resources).map((resource) => {
      const { name, limit, per, used } = resource;
      return { name, limit, per, used, holders: holdersOf(ledger, resource).map((it) => it.name) };
    }),
  };
}
