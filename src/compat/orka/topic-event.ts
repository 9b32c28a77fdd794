import { isError } from "../../internal.js";

/** What the subscribers of a topic are called with. */
export interface TopicEvent {
  readonly err: unknown;
  readonly data: unknown;
  /** Whether a stop made it. */
  readonly complete: boolean;
}

/**
 * Receives each event of a topic. An `Error` comes as `err`, and anything else as `data`. `complete`
 * is true only for the event of a stop.
 */
export type Subscriber<Data = unknown> = (
  err: Error | undefined,
  data: Data | undefined,
  complete: boolean,
) => unknown;

/** The event for a value that is published. */
export const eventOf = (value: unknown, complete = false): TopicEvent =>
  isError(value)
    ? outcomeOf(value, undefined, complete)
    : { err: undefined, data: value, complete };

/** The event for the arguments of a Node-style callback. */
export const outcomeOf = (err: unknown, data: unknown, complete = false): TopicEvent =>
  err ? { err, data: undefined, complete } : { err: undefined, data, complete };
