import type { TaskSpec } from "../internal.js";

/** What a body has done in its present attempt, as far as the plan can tell. */
export interface Conduct {
  readonly asked: readonly string[];
  /** The reads that have no last answer yet, and the streams among them that are to ask again. */
  readonly open: readonly string[];
  readonly again: readonly string[];
  readonly published: readonly string[];
  /** Set once a read has been rejected. */
  readonly thrown: { readonly error: unknown } | undefined;
}

export const FRESH: Conduct = { asked: [], open: [], again: [], published: [], thrown: undefined };

/** What a body may have to wait for: its `in`, and the rest of a topic in its `after` that it streams. */
export const readsOf = (spec: TaskSpec, streams: readonly string[]): string[] => [
  ...new Set([...spec.in.values(), ...spec.after.filter((name) => streams.includes(name))]),
];

export const outsOf = (spec: TaskSpec): string[] => [...new Set(spec.out.values())];

/** The topics that a task has declared only so as to `publish` to them. */
export const eventTopicsOf = (spec: TaskSpec): string[] =>
  outsOf(spec).filter((topic) => !spec.resultTo.includes(topic) && topic !== spec.errorTo);

export const without = (names: readonly string[], gone: readonly string[]): string[] =>
  names.filter((name) => !gone.includes(name));
