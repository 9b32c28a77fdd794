import { digestOf } from "./ids.js";
import { edgesOf, type TaskSpec } from "./internals.js";

let last = { text: "", digest: "" };

/** The same for two definitions of a task exactly when a save of one would fit the other. */
export function digestEdges(spec: TaskSpec): string {
  const text = JSON.stringify(edgesOf(spec));
  if (text !== last.text) last = { text, digest: digestOf(text) };
  return last.digest;
}
