import type { OutputFrom, UnknownActorLogic } from "xstate";
import type { TaskHandle } from "./task-handle.js";

/** The types of what a body is given. */
export interface BodyTypes {
  input: unknown;
  /** The results of its `needs`, by name. */
  results: object;
  /** The values that it may read and publish, by the names that it uses for them. */
  reads: object;
  writes: object;
}

/** The types for a body that belongs to no particular plan. */
export interface AnyBodyTypes<Input = unknown> extends BodyTypes {
  input: Input;
  results: Record<string, unknown>;
  reads: Record<string, unknown>;
  writes: Record<string, unknown>;
}

/** What a body is called with. Its functions may be destructured. */
export interface BodyContext<
  Types extends BodyTypes = AnyBodyTypes,
  Resource extends string = string,
> {
  readonly name: string;
  readonly input: Types["input"];
  /** The values of its `needs`. With a `quorum`, only of those that made it up. */
  readonly results: Types["results"];
  /** Aborted on a timeout or a cancellation, with a `PlanError` as its `reason`. */
  readonly signal: AbortSignal;
  /** Counts from 1. */
  readonly attempt: number;
  /**
   * What an earlier call of this body last gave to `checkpoint`, or `undefined`. To give it a type,
   * annotate the context: `BodyContext & { resumeFrom: number | undefined }`.
   */
  readonly resumeFrom: unknown;
  /**
   * Commits a copy of a value, with the body's places in buffered streams. The task's next call goes
   * on from there: after a retry, a pause, a lost worker or a restart.
   */
  checkpoint(value: unknown): void;
  /**
   * The first value of a name in `in`, `after` or `needs`. The body lends its slot while it waits.
   */
  get<Name extends keyof Types["reads"] & string>(name: Name): Promise<Types["reads"][Name]>;
  /** Every value of such a name in order, its history first, until the topic closes. */
  stream<Name extends keyof Types["reads"] & string>(
    name: Name,
  ): AsyncIterableIterator<Types["reads"][Name]>;
  /** Sends an event to a topic in `out`. For a buffered one, await it: it waits for room. */
  publish<Name extends keyof Types["writes"] & string>(
    name: Name,
    value: Types["writes"][Name],
  ): void | Promise<void>;
  /** Reports how far this attempt is, from 0 to 1. A number outside that range is clamped. */
  progress(fraction: number): void;
  /** Adds a task to the run. Awaiting its `result()` is a read, so the body lends its slot. */
  add: AddTask<Types["input"], Resource>;
}

/** A name, or a list of names. */
export type Names<Name extends string = string> = Name | readonly Name[];

/** A name, a list of names, or `{ localName: topic }`. */
export type TopicNames<Name extends string = string> =
  Names<Name> | { readonly [localName: string]: Name };

/** A function whose return value, or what that resolves to, is the task's result. */
export type BodyFunction<Types extends BodyTypes = AnyBodyTypes, Result = unknown> = (
  context: BodyContext<Types>,
) => Result | PromiseLike<Result>;

/**
 * A function, a plan or XState actor logic. The last two get `{ input, results }` as their input.
 */
export type Body<Types extends BodyTypes = AnyBodyTypes, Result = unknown> = BodyReturning<
  Types,
  Result | PromiseLike<Result>
>;

/**
 * A body that says what type its `resumeFrom` has. The compiler leaves the type parameters of
 * overloads unchecked, and takes no parameter's type from overloads that differ in them. So this
 * admits any such annotation, and has no effect on a body that has none.
 */
interface ResumingBody<Context, Returned> {
  <Checkpoint>(context: Context & { resumeFrom: Checkpoint }): Returned;
  <Checkpoint, _Other>(context: Context & { resumeFrom: Checkpoint }): Returned;
}

export type BodyReturning<Types extends BodyTypes, Returned, Resource extends string = string> =
  | ((context: BodyContext<Types, Resource>) => Returned)
  | ResumingBody<BodyContext<Types, Resource>, Returned>
  | { readonly machine: UnknownActorLogic }
  | UnknownActorLogic;

/** What a body's task has as its result. */
export type ResultOf<Given> = Given extends (context: never) => infer Result
  ? Awaited<Result>
  : Given extends { machine: unknown; run(...options: never): Promise<infer Results> }
    ? Results
    : Given extends UnknownActorLogic
      ? unknown extends OutputFrom<Given>
        ? unknown
        : OutputFrom<Given>
      : unknown;

export interface RetryOptions {
  /** How many further attempts to make. */
  times: number;
  /** The wait before the first retry in ms, or a function that gives each wait. Default: 0. */
  delay?: number | ((error: unknown, attempt: number) => number | { atLeast: number }) | undefined;
  /** Multiplies the wait at each further retry; 2 doubles it. Default: 1. */
  factor?: number | undefined;
  /** The longest wait, in ms. Default: no limit. */
  maxDelay?: number | undefined;
  /** The share of each wait, from 0 to 1, that may be cut at random. `true` is 1. Default: 0. */
  jitter?: number | boolean | undefined;
  /** Whether this failure of this attempt is worth a retry. Default: always. */
  if?: ((error: unknown, attempt: number) => boolean) | undefined;
}

/** Values by resource. Editors offer the plan's resources, and the run refuses any other. */
export type ByResource<Resource extends string, Value> = Readonly<Record<string, Value>> & {
  readonly [Name in Resource]?: Value;
};

/** The fields of a task that have no bearing on its types. */
export interface TaskLimits {
  /** Higher starts first, and what the task waits for inherits it. Default: 0. */
  priority?: number | undefined;
  /** How long it is expected to take, in ms. The longest path starts first. Default: 0. */
  estimate?: number | undefined;
  /** A number of further attempts, or how to make them. Default: 0. */
  retry?: number | RetryOptions | undefined;
  /** The limit for each attempt, in ms from the body's start. Default: none. */
  timeout?: number | undefined;
  /** The limit for the whole task, in ms from its first start, over all attempts and restarts. */
  deadline?: number | undefined;
  /**
   * Whether a call that threw may have done its work, as when a reply is lost, so that its `undo` is
   * called too. Default: false.
   */
  undoOnError?: boolean | ((error: unknown) => boolean) | undefined;
  /** Still runs when the run fails or is cancelled, once its `after` is met. Default: false. */
  cleanup?: boolean | undefined;
}

/** What `when` is called with. */
export interface WhenContext<Input = unknown, Results = Record<string, unknown>> {
  readonly input: Input;
  /** The values of the task's `needs`. */
  readonly results: Results;
}

/** What `undo` is called with. */
export interface UndoContext<Input = unknown, Results = Record<string, unknown>, Result = unknown> {
  readonly name: string;
  /** What the body returned, even after its abort, or `undefined` if nobody knows. */
  readonly result: Result | undefined;
  readonly input: Input;
  /** The values of the task's `needs`. */
  readonly results: Results;
  /** Aborted on the task's `timeout`, or when the run's actor is stopped. */
  readonly signal: AbortSignal;
  /** Counts the attempts to undo, from 1. */
  readonly attempt: number;
}

/** What a task says of its place in the plan, as the types that `.task()` infers. */
export interface TaskShape {
  run: unknown;
  needs: unknown;
  quorum: unknown;
  after: unknown;
  in: unknown;
  out: unknown;
  lazy: unknown;
  when: unknown;
  undo: unknown;
  key: unknown;
  optional: unknown;
}

export interface TaskFields<Shape extends TaskShape, Resource extends string = string>
  extends TaskLimits {
  /** The body. Any throw, even of `undefined`, is a failure. */
  run: Shape["run"];
  /** Tasks that must be done first. Their values arrive in `results`. */
  needs?: Shape["needs"] | undefined;
  /** Start once this many of `needs` are done. Default: all of them. */
  quorum?: Shape["quorum"] | undefined;
  /** Tasks that must have settled in any way, or topics that must have had an event. */
  after?: Shape["after"] | undefined;
  /** Topics and tasks that the body may read, without waiting for them to start. */
  in?: Shape["in"] | undefined;
  /** Topics to publish to. The result goes to all of a list; a map has `result` and `error`. */
  out?: Shape["out"] | undefined;
  /** Start only when something reads, needs or asks for it. Default: false. */
  lazy?: Shape["lazy"] | undefined;
  /** Amounts of the plan's resources, taken all at once and held until the body ends. */
  uses?:
    | ByResource<Resource, number | { key?: string | Shape["key"]; amount?: number | undefined }>
    | undefined;
  /** Asked once its dependencies are met. False skips the task. */
  when?: Shape["when"] | undefined;
  /** Reverses its work when the run fails or is cancelled, if that work may have happened. */
  undo?: Shape["undo"] | undefined;
  /** Its failure stays in the report, but does not fail the run. Default: false. */
  optional?: Shape["optional"] | undefined;
}

export type TaskFieldName = keyof TaskFields<TaskShape>;

/** A task whose types are not inferred from a chain. A bare function is short for `{ run }`. */
export type TaskDefinition<
  Input = unknown,
  Name extends string = string,
  Resource extends string = string,
  Result = unknown,
> =
  | Body<AnyBodyTypes<Input>, Result>
  | TaskFields<
      {
        run: Body<AnyBodyTypes<Input>, Result>;
        needs: Names<Name>;
        quorum: number;
        after: Names<Name>;
        in: TopicNames;
        out: TopicNames;
        lazy: boolean;
        when: (context: WhenContext<Input>) => boolean;
        key: (context: WhenContext<Input>) => string;
        undo: { undo(context: UndoContext<Input>): unknown }["undo"];
        optional: boolean;
      },
      Resource
    >;

export type ResultOfDefinition<Given> = ResultOf<
  Given extends { machine: unknown } ? Given : Given extends { run: infer Run } ? Run : Given
>;

/** What an unknown field is said to need, so that the compiler's error names it. */
export type UnknownFields<Field extends PropertyKey> = {
  [Key in Field]?: { error: `${Key & string} is not a field of a task` };
};

/** Refuses a misspelt field, which inference from a definition would let through. */
type KnownFields<Given> = Given extends { run: unknown }
  ? Given extends Body
    ? unknown
    : UnknownFields<Exclude<keyof Given, TaskFieldName>>
  : unknown;

/** The `add` of a run or of a body. A task without a name is given one. */
export interface AddTask<Input = unknown, Resource extends string = string, Added = unknown> {
  <Given extends TaskDefinition<Input, string, Resource, Added>>(
    definition: Given & KnownFields<Given>,
  ): TaskHandle<ResultOfDefinition<Given>>;
  <Given extends TaskDefinition<Input, string, Resource, Added>>(
    name: string,
    definition: Given & KnownFields<Given>,
    options?: AddOptions,
  ): TaskHandle<ResultOfDefinition<Given>>;
}

/** A definition that does not say what its result is, as one of the type `TaskDefinition`. */
type Untyped<Given> = unknown extends ResultOfDefinition<Given> ? KnownFields<Given> : never;

/** With `types.added`, a run's `add` also takes such a definition, and trusts that its result is of that type. */
export interface AddUntypedTask<Input, Resource extends string, Added> {
  <Given extends TaskDefinition<Input, string, Resource>>(
    definition: Given & Untyped<Given>,
  ): TaskHandle<Added>;
  <Given extends TaskDefinition<Input, string, Resource>>(
    name: string,
    definition: Given & Untyped<Given>,
    options?: AddOptions,
  ): TaskHandle<Added>;
}

export interface AddOptions {
  /** Gives the task of this name if the run has one, and adds nothing. Default: false. */
  ifAbsent?: boolean | undefined;
}
