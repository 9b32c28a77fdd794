import { edgesOf, type TaskSpec } from "../internal.js";
import { digestOf } from "./ids.js";

let last = { text: "", digest: "" };
const digests = new WeakMap<TaskSpec, string>();

/** The same for two definitions of a task exactly when a save of one would fit the other. */
export function digestEdges(spec: TaskSpec): string {
  const known = digests.get(spec);
  if (known) return known;
  const text = JSON.stringify(edgesOf(spec));
  // The tasks of a wide plan mostly have the same edges.
  if (text !== last.text) last = { text, digest: digestOf(text) };
  digests.set(spec, last.digest);
  return last.digest;
}

/** A digest of a plan's id, and the names and edges of its tasks in any order. */
export function digestPlan(id: string, tasks: readonly TaskSpec[]): string {
  return digestOf(JSON.stringify([id, tasks.map((it) => digestEdges(it) + it.name).sort()]));
}
