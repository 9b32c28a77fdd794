import type { PlanMachine } from "../../machines/plan/plan-machine.js";
import type { BodyContext } from "../run/body-context.js";
import type { Run } from "../run/run.js";
import type { RunSettings } from "../run/start-run.js";
import type {
  Channels,
  MayBeAbsent,
  Needed,
  ResultFor,
  ResultOf,
  ResultsOf,
  RunResults,
  TaskEntry,
} from "./inference.js";
import type { Names, TaskFields, Topics as TopicNames, WhenContext } from "./task-definition.js";

export interface PlanOptions<Types = PlanTypes, Definitions = unknown> {
  /** A label, and the id of the plan's machine and actor. Default: `"plan"`. */
  id?: string | undefined;
  /** Types only: `{} as { input: …; topics: { name: … } }`. */
  types?: Types | undefined;
  /** Tasks as a record, for generated plans. They come before those of `.task()`. */
  tasks?: Definitions | undefined;
  /** How many bodies may be at work at once. Default: no limit. */
  concurrency?: number | undefined;
  /** Capacities, as `{ upload: 3 }`, and rate limits, as `{ api: { limit: 10, per: 1000 } }`. */
  resources?: Readonly<Record<string, number | { limit: number; per: number }>> | undefined;
  /** At an unhandled failure, cancel the rest or run all that still can. Default: `"stop"`. */
  onFailure?: "stop" | "continue" | undefined;
  /** How long an aborted body may take to end, in ms, before the run goes on. Default: 5000. */
  grace?: number | undefined;
  /** Topics that are fed from outside, or that keep only their latest events for late readers. */
  topics?: Readonly<Record<string, TopicOptions>> | undefined;
  /** More tasks than this at once are refused. Default: 250,000. */
  maxTasks?: number | undefined;
}

export interface TopicOptions {
  /** Fed by `run.publish`, and open until `run.closeTopic`. Default: false. */
  external?: boolean | undefined;
  /** How many events a late reader gets. Default: all. */
  history?: number | undefined;
}

export interface PlanTypes {
  input?: unknown;
  topics?: object;
}

/** The options of `plan.run` and `plan.start`. */
export type RunOptions<Input = unknown> = RunSettings &
  (undefined extends Input ? { input?: Input } : { input: Input });

type RunArguments<Input> = undefined extends Input
  ? [options?: RunOptions<Input>]
  : [options: RunOptions<Input>];

/** The types of a body in a chain. */
interface Given<
  Input,
  Topics,
  Tasks extends TaskEntry,
  Needs extends string,
  Quorum,
  Reads,
  In,
  Out,
> {
  input: Input;
  results: Needed<Tasks, Needs, Quorum>;
  reads: Channels<Topics & ResultsOf<Tasks>, In> & Channels<Topics & ResultsOf<Tasks>, Reads[]>;
  writes: Channels<Topics, Out>;
}

type Returning<Value> = Value | PromiseLike<Value>;

/** Tasks and their limits. A plan is immutable, and can run many times at once. */
export interface Plan<
  Input = unknown,
  Topics extends object = Record<never, never>,
  Tasks extends TaskEntry = TaskEntry<string, unknown, false>,
> {
  readonly id: string;

  /** A new plan with one more task, in constant time. A bare function is short for `{ run }`. */
  task<
    Name extends string,
    Body extends (
      context: BodyContext<Given<Input, Topics, Tasks, Needs, Quorum, Needs | After, In, Out>>,
    ) => Returning<ResultFor<Topics, Out>>,
    Needs extends Tasks["name"] = never,
    Quorum extends number = never,
    After extends string = never,
    const In extends TopicNames = never,
    const Out extends TopicNames = never,
    Lazy extends boolean = false,
    Optional extends boolean = false,
    When extends boolean = never,
  >(
    name: Name,
    definition:
      | Body
      | TaskFields<{
          run: Body;
          needs: Names<Needs>;
          quorum: Quorum;
          after: Names<After>;
          in: In;
          out: Out;
          lazy: Lazy;
          when: (
            context: WhenContext<Given<Input, Topics, Tasks, Needs, Quorum, never, never, never>>,
          ) => When;
          optional: Optional;
        }>,
  ): Plan<
    Input,
    Topics,
    | Tasks
    | TaskEntry<
        Name,
        ResultOf<Body>,
        MayBeAbsent<
          Tasks,
          Needs,
          After,
          Out,
          Lazy | Optional | ([When] extends [never] ? never : true)
        >
      >
  >;

  /** Runs the plan for its results. Rejects with a `PlanError` that has the `cause` and the `report`. */
  run(...options: RunArguments<Input>): Promise<RunResults<Tasks>>;

  /** Starts a run and returns its handle. The first bodies start a microtask later. */
  start(
    ...options: RunArguments<Input>
  ): Run<{ input: Input; results: ResultsOf<Tasks>; topics: Topics }>;

  /** The plan as XState logic, for `invoke`, `spawn`, `createActor` and `useMachine`. */
  readonly machine: PlanMachine<Input, ResultsOf<Tasks>>;
}
