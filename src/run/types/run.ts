import type { Actor } from "xstate";
import type { PlanMachine } from "../../../machines/plan/plan-machine.js";
import type { Explanation } from "../../../machines/plan/reporting/explain.js";
import type { Outline } from "../../../machines/plan/reporting/outline.js";
import type { RunProgress } from "../../../machines/plan/reporting/progress.js";
import type { SavedRun } from "../../../machines/plan/saving/format.js";
import type { FinalStatus, Report, RunStatus } from "../../../machines/plan/state/report-types.js";
import type { Subscription } from "../listeners.js";
import type { PlanChange, RunChange, TaskChange } from "./changes.js";
import type { AddTask, AddUntypedTask } from "./task-definition.js";
import type { TaskHandle } from "./task-handle.js";

/** The types of a run. */
export interface RunTypes {
  input: unknown;
  /** Each task's result, by name. */
  results: object;
  /** The values of the topics whose types were declared. */
  topics: object;
  /** The result of each added task, if its type was declared. */
  added?: unknown;
}

/** The types of a run of any plan. */
export interface AnyRunTypes extends RunTypes {
  results: Record<string, unknown>;
  topics: Record<string, unknown>;
}

/** The type under a key, or `unknown` for a name that the types do not know. */
export type ValueAt<Values, Name> = Name extends keyof Values ? Values[Name] : unknown;

/** Offers the known names, and takes any other too: tasks can be added while a plan runs. */
type NameIn<Values> = (keyof Values & string) | (string & {});

/** The handle of one run of a plan. Its methods may be destructured. */
export interface Run<Types extends RunTypes = AnyRunTypes, Resource extends string = string> {
  /**
   * Never set. By it the compiler infers `Types` from a run that has more members, as an opened one
   * has.
   */
  readonly "~types"?: Types | object;
  /** The plan's XState actor. */
  readonly actor: Actor<PlanMachine<Types["input"], Types["results"]>>;
  /** The last report, once every task has settled. It never rejects. */
  readonly done: Promise<Report<Types["results"], FinalStatus>>;
  /** The same as `report().status`, without the cost of a report. */
  readonly status: RunStatus;
  report(): Report<Types["results"]>;
  /** How many tasks are in each state, and how far the run is, without the cost of a report. */
  progress(): RunProgress;
  /**
   * Its tasks, topics and resources, and how they are linked and used now. `tasks: false` omits the
   * tasks.
   */
  outline(options?: { tasks?: boolean | undefined }): Outline;
  /** Whether it has a task of this name now. */
  has(name: string): boolean;
  /** The time on the run's clock. */
  now(): number;
  task<Name extends NameIn<Types["results"]>>(
    name: Name,
  ): TaskHandle<ValueAt<Types["results"], Name>>;
  /** Says what a task is waiting for. */
  explain(name: NameIn<Types["results"]>): Explanation;
  /** Resolves to the report when no task can do more, or the run has ended. */
  settled(): Promise<Report<Types["results"]>>;
  /** When a backoff, a deadline or a rate next lets something happen, on the run's clock, if any will. */
  readonly wakeAt: number | undefined;
  /** What it was started with, or last given by `update`. */
  readonly input: Types["input"];
  /**
   * Replaces the input, and reruns the tasks that read a top-level field whose value has changed.
   */
  update(input: Types["input"]): void;
  /**
   * Cancels all but the `cleanup` tasks, and returns `done`. With `abort: false`, bodies that are
   * at work may finish, and their results are kept.
   */
  cancel(
    reason?: unknown,
    options?: { abort?: boolean | undefined },
  ): Promise<Report<Types["results"], FinalStatus>>;
  /** Starts nothing new until `resume`. Running bodies and their timeouts go on. */
  pause(): void;
  resume(): void;
  /**
   * Does at once what the run would do in the next microtasks: takes in endings, calls listeners
   * and calls bodies, until it has to wait. Within a body's call or a listener, it does nothing.
   */
  flush(): void;
  /**
   * Sends an event to an external topic. Throws `closed` once the topic is. A buffered one gives a
   * promise of room.
   */
  publish<Name extends NameIn<Types["topics"]>>(
    topic: Name,
    value: ValueAt<Types["topics"], Name>,
  ): void | Promise<void>;
  /** Says that no more events will come to an external topic from outside. */
  closeTopic(topic: NameIn<Types["topics"]>): void;
  /** Calls the listener with the topic's history at once, and later with each new value. */
  subscribe<Name extends NameIn<Types["topics"] & Types["results"]>>(
    topic: Name,
    listener: (value: ValueAt<Types["topics"] & Types["results"], Name>) => void,
  ): Subscription;
  /** Adds a task, and returns its handle. A bad one is refused by a throw, and harms nothing. */
  add: AddTask<Types["input"], Resource, Types["added"]> &
    (unknown extends Types["added"]
      ? unknown
      : AddUntypedTask<Types["input"], Resource, Types["added"]>);
  /** Takes no more tasks or events from outside, so that an open or live run can end. */
  close(): void;
  /** Resolves when all added tasks have settled, or the run has ended. */
  idle(): Promise<void>;
  /** Resolves when fewer than `limit` added tasks have not settled, or the run has ended. */
  room(limit: number): Promise<void>;
  /** What `plan.start({ restore })` needs to go on from here. It holds values by reference. */
  save(): SavedRun;
  /** Listens to every change of a task's state, or of the run's status. */
  on(type: "task", listener: (change: TaskChange) => void): Subscription;
  on(type: "plan", listener: (change: PlanChange) => void): Subscription;
  /**
   * Listens to all else too, such as progress and added tasks: called once after each turn of work.
   */
  on(type: "change", listener: (change: RunChange) => void): Subscription;
}

/** The type of a plan's runs: `RunOf<typeof plan>`. */
export type RunOf<Plan extends { start(...options: never): unknown }> = Plan extends {
  start(...options: never): infer Started;
}
  ? Started
  : never;
