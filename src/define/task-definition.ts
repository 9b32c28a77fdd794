import type { AnyBodyTypes, BodyContext, BodyTypes } from "../run/body-context.js";

/** A name, or a list of names. */
export type Names<Name extends string = string> = Name | readonly Name[];

/** A name, a list of names, or `{ localName: topic }`. */
export type TopicNames<Name extends string = string> =
  Names<Name> | { readonly [localName: string]: Name };

/** A function whose return value, or what that resolves to, is the task's result. */
export type Body<Types extends BodyTypes = AnyBodyTypes, Result = unknown> = (
  context: BodyContext<Types>,
) => Result | PromiseLike<Result>;

export interface RetryOptions {
  /** How many further attempts to make. */
  times: number;
  /** The wait before the first retry, in ms. Default: 0. */
  delay?: number | undefined;
  /** Multiplies the wait at each further retry; 2 doubles it. Default: 1. */
  factor?: number | undefined;
  /** The longest wait, in ms. Default: no limit. */
  maxDelay?: number | undefined;
  /** The share of each wait, from 0 to 1, that may be cut at random. `true` is 1. Default: 0. */
  jitter?: number | boolean | undefined;
  /** Whether this failure of this attempt is worth a retry. Default: always. */
  if?: ((error: unknown, attempt: number) => boolean) | undefined;
}

/** The fields of a task that have no bearing on its types. */
export interface TaskLimits {
  /** Amounts of the plan's resources, taken all at once and held until the body ends. */
  uses?: Readonly<Record<string, number>> | undefined;
  /** Higher starts first, and what the task waits for inherits it. Default: 0. */
  priority?: number | undefined;
  /** How long it is expected to take, in ms. The longest path starts first. Default: 0. */
  estimate?: number | undefined;
  /** A number of further attempts, or how to make them. Default: 0. */
  retry?: number | RetryOptions | undefined;
  /** The limit for each attempt, in ms from the body's start. Default: none. */
  timeout?: number | undefined;
  /** Still runs when the run fails or is cancelled, once its `after` is met. Default: false. */
  cleanup?: boolean | undefined;
}

/** What `when` is called with. */
export interface WhenContext<Input = unknown, Results = Record<string, unknown>> {
  readonly input: Input;
  /** The values of the task's `needs`. */
  readonly results: Results;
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
  optional: unknown;
}

export interface TaskFields<Shape extends TaskShape> extends TaskLimits {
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
  /** Asked once its dependencies are met. False skips the task. */
  when?: Shape["when"] | undefined;
  /** Its failure stays in the report, but does not fail the run. Default: false. */
  optional?: Shape["optional"] | undefined;
}

/** A task whose types are not inferred from a chain. A bare function is short for `{ run }`. */
export type TaskDefinition<Input = unknown, Name extends string = string> =
  | Body<AnyBodyTypes<Input>>
  | TaskFields<{
      run: Body<AnyBodyTypes<Input>>;
      needs: Names<Name>;
      quorum: number;
      after: Names<Name>;
      in: TopicNames;
      out: TopicNames;
      lazy: boolean;
      when: (context: WhenContext<Input>) => boolean;
      optional: boolean;
    }>;
