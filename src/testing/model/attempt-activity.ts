import type { TaskSpec } from "../../internal.js";

/** What a body has done in its present attempt, as far as the plan can tell. */
export interface AttemptActivity {
  /** Every topic that it has asked to read. */
  readonly requested: readonly string[];
  /** The reads that have no last answer yet. */
  readonly open: readonly string[];
  /** The open streams that have had an event, and are to ask for the next. */
  readonly toReadAgain: readonly string[];
  readonly published: readonly string[];
  /** Set once a read has been rejected. */
  readonly thrown: { readonly error: unknown } | undefined;
}

export const NO_ACTIVITY: AttemptActivity = {
  requested: [],
  open: [],
  toReadAgain: [],
  published: [],
  thrown: undefined,
};

/** What a body may have to wait for: its `in`, and the rest of a topic in its `after` that it streams. */
export const readsOf = (spec: TaskSpec, streams: readonly string[]): string[] => [
  ...new Set([...spec.in.values(), ...spec.after.filter((name) => streams.includes(name))]),
];

export const outputTopicsOf = (spec: TaskSpec): string[] => [...new Set(spec.out.values())];

/** The topics that a task has declared only so as to `publish` to them. */
export const eventTopicsOf = (spec: TaskSpec): string[] =>
  outputTopicsOf(spec).filter((topic) => !spec.resultTo.includes(topic) && topic !== spec.errorTo);

export const without = (names: readonly string[], removed: readonly string[]): string[] =>
  names.filter((name) => !removed.includes(name));
