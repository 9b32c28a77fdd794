import type { PlanMachine } from "../../machines/plan/plan-machine.js";
import type { Outline } from "../../machines/plan/reporting/outline.js";
import type { RunSettings } from "../run/plan/start-run.js";
import type { Pool } from "../run/types/pool.js";
import type { Run } from "../run/types/run.js";
import type {
  BodyReturning,
  ByResource,
  Names,
  ResultOf,
  TaskDefinition,
  TaskFields,
  TopicNames,
  UndoContext,
  WhenContext,
} from "../run/types/task-definition.js";
import type {
  BodyTypesOf,
  Completions,
  InferenceSite,
  IsSome,
  KnownNames,
  MayBeAbsent,
  Needed,
  ResultsOf,
  ReturnFor,
  RunResults,
  Spared,
  TaskEntry,
  WithKnownFields,
} from "./inference.js";

export interface PlanOptions<
  Types extends PlanTypes = PlanTypes,
  Resource extends string = string,
> {
  /** A label, and the id of the plan's machine and actor. Default: `"plan"`. */
  id?: string | undefined;
  /** Types only: `{} as { input: …; topics: { name: … }; added: … }`. */
  types?: Types | undefined;
  /** Tasks as a record, for generated plans. They come before those of `.task()`. */
  tasks?:
    | Readonly<Record<string, TaskDefinition<InputOf<Types>, string, NoInfer<Resource>>>>
    | undefined;
  /** How many bodies may be at work at once. Default: no limit. */
  concurrency?: number | undefined;
  /**
   * Capacities, as `{ upload: 3 }`, rate limits, as `{ api: { limit: 10, per: 1000 } }`, limits for
   * each key, as `{ host: { limit: 2, keyed: true } }`, and pools that runs share.
   */
  resources?:
    | ByResource<
        Resource,
        | number
        | { limit: number; per: number; keyed?: boolean | undefined }
        | { limit: number; keyed: boolean }
        | Pool
      >
    | undefined;
  /**
   * With `"plain"`, tasks start by their own priority and then as declared: none inherits a
   * priority, estimates do not count, and one that does not fit reserves nothing. Default:
   * `"planned"`.
   */
  order?: "planned" | "plain" | undefined;
  /**
   * At an unhandled failure, `"stop"` cancels the rest, `"finish"` does so but lets running bodies
   * end, and `"continue"` runs all that still can. Default: `"stop"`, unless open. A live run
   * continues.
   */
  onFailure?: "stop" | "finish" | "continue" | undefined;
  /** How long an aborted body may take to end, in ms, before the run goes on. Default: 5000. */
  grace?: number | undefined;
  /** Topics that are fed from outside, or that keep only their latest events for late readers. */
  topics?: Readonly<Record<string, TopicOptions>> | undefined;
  /** More tasks than this at once are refused. Default: 250,000. */
  maxTasks?: number | undefined;
  /** Stays alive for added tasks until `close()`, and keeps its `topics` open. Default: false. */
  open?: boolean | undefined;
  /**
   * Stays alive when its tasks have settled, for `rerun` and `update`, until `close()`. Default:
   * false.
   */
  live?: boolean | undefined;
  /** How many settled tasks it remembers, beside those that it still needs. Default: all. */
  keep?: number | undefined;
  /** The definition of an added task that a save has as unfinished, or `undefined`. */
  load?: ((name: string) => TaskDefinition<InputOf<Types>> | undefined) | undefined;
}

export interface TopicOptions {
  /** Fed by `run.publish`, and open until `run.closeTopic`. Default: false. */
  external?: boolean | undefined;
  /** How many events a late reader gets. Default: all. */
  history?: number | undefined;
  /**
   * Every task that declares it gets every event, and `await publish` waits while more are unread.
   */
  buffer?: number | undefined;
}

/** The `types` option. */
export interface PlanTypes {
  /** What a run is started with, and every body gets. Default: `unknown`. */
  input?: unknown;
  /** The values of topics, by name. Default: `unknown` for each. */
  topics?: object;
  /** The result of each task that is added while the plan runs. Default: `unknown`. */
  added?: unknown;
}

export type AddedOf<Types extends PlanTypes> = "added" extends keyof Types
  ? Types["added"]
  : unknown;

/** With a type for added tasks, every name that is not declared has that result. */
type RunTypesOf<Input, Results, Topics, Added> = unknown extends Added
  ? { input: Input; results: Results; topics: Topics }
  : { input: Input; results: Results & Record<string, Added>; topics: Topics; added: Added };

export type InputOf<Types extends PlanTypes> = "input" extends keyof Types
  ? Types["input"]
  : unknown;

export type TopicsOf<Types extends PlanTypes> = Types extends {
  topics: infer Topics extends object;
}
  ? Topics
  : Record<never, never>;

/** A save that is surely there, or one of type `unknown`, which is what `parse` returns. */
type PresentSave<Save> = object | (unknown extends Save ? Save : never);

/** The options of `plan.run` and `plan.start`. A save has an input, and so needs no other. */
export type RunOptions<Input = unknown, Save = never> = RunSettings &
  (undefined extends Input
    ? { input?: Input }
    :
        | { input: Input }
        | { input?: Input; restore: PresentSave<Save> }
        | { input?: Input; resume: PresentSave<Save> });

type RunArguments<Input, Save> = undefined extends Input
  ? [options?: RunOptions<Input>]
  : [options: RunOptions<Input, Save>];

/**
 * Tasks and their limits. A plan is immutable, and can run many times at once.
 *
 * Every plan is a plain `Plan`, which takes any name and any input, and has `unknown` results.
 * `Plan<Input>` keeps the type of the input, as for a plan that is built in a loop.
 */
export interface Plan<
  Input = unknown,
  Topics extends object = Record<never, never>,
  Tasks extends TaskEntry = TaskEntry<string, unknown, false>,
  Resource extends string = string,
  Added = unknown,
> {
  readonly id: string;

  /** A new plan with one more task, in constant time. A bare function is short for `{ run }`. */
  task<
    Name extends string,
    TaskBody extends BodyReturning<
      BodyTypesOf<
        { input: Input; topics: Topics; tasks: Tasks },
        { needs: Needs; quorum: Quorum; reads: Needs[] | After[] | In; out: Out }
      >,
      ReturnFor<Topics, Out>,
      Resource
    >,
    Needs extends string = never,
    Quorum extends number = never,
    After extends string = never,
    const In extends TopicNames = never,
    const Out extends TopicNames = never,
    Lazy extends boolean = false,
    Optional extends boolean = false,
    When extends boolean = never,
    Given = unknown,
    // A copy of `TaskBody`. An `undo` that is written before `run` fixes it as `unknown`.
    BodyForUndo = unknown,
  >(
    name: Name,
    definition: WithKnownFields<
      Given,
      TaskBody,
      TaskFields<
        {
          run: TaskBody | InferenceSite<BodyForUndo>;
          needs: KnownNames<Needs, Tasks["name"]>;
          quorum: Quorum;
          after: Names<After> | Completions<After, Tasks["name"] | keyof Topics>;
          in: In | Completions<In, Tasks["name"] | keyof Topics>;
          out: Out | Completions<Out, keyof Topics>;
          lazy: Lazy;
          when: (context: WhenContext<Input, Needed<Tasks, Needs, Quorum>>) => When;
          key: (context: WhenContext<Input, Needed<Tasks, Needs, Quorum>>) => string;
          undo: (
            context: UndoContext<Input, Needed<Tasks, Needs, Quorum>, ResultOf<BodyForUndo>>,
          ) => unknown;
          optional: Optional;
        },
        Resource
      >
    >,
  ): Plan<
    Input,
    Topics,
    | Spared<Tasks, Needs, Quorum>
    | TaskEntry<
        Name,
        ResultOf<TaskBody>,
        MayBeAbsent<
          Tasks,
          { needs: Needs; after: After; out: Out; flags: Lazy | Optional | IsSome<When> }
        >
      >,
    Resource,
    Added
  >;

  /**
   * Runs the plan for its results. Rejects with a `PlanError` that has the `cause` and the
   * `report`.
   */
  run<Save = never>(...options: RunArguments<Input, Save>): Promise<RunResults<Tasks>>;

  /** Starts a run and returns its handle. The first bodies start a microtask later. */
  start<Save = never>(
    ...options: RunArguments<Input, Save>
  ): Run<RunTypesOf<Input, ResultsOf<Tasks>, Topics, Added>, Resource>;

  /** Its tasks, topics and resources, and how they are linked. */
  outline(): Outline;

  /** The plan as XState logic, for `invoke`, `spawn`, `createActor` and `useMachine`. */
  readonly machine: PlanMachine<Input, ResultsOf<Tasks>>;
}
