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
export interface BodyContext<Types extends BodyTypes = AnyBodyTypes> {
  readonly name: string;
  readonly input: Types["input"];
  /** The values of its `needs`. With a `quorum`, only of those that made it up. */
  readonly results: Types["results"];
  /** Aborted on a timeout or a cancellation, with a `PlanError` as its `reason`. */
  readonly signal: AbortSignal;
  /** Counts from 1. */
  readonly attempt: number;
  /** The first value of a name in `in`, `after` or `needs`. The body lends its slot while it waits. */
  get<Name extends keyof Types["reads"] & string>(name: Name): Promise<Types["reads"][Name]>;
  /** Every value of such a name in order, its history first, until the topic closes. */
  stream<Name extends keyof Types["reads"] & string>(
    name: Name,
  ): AsyncIterableIterator<Types["reads"][Name]>;
  /** Sends an event to a topic in `out`. */
  publish<Name extends keyof Types["writes"] & string>(
    name: Name,
    value: Types["writes"][Name],
  ): void;
  /** Reports how far this attempt is, from 0 to 1. A number outside that range is clamped. */
  progress(fraction: number): void;
}
