import { PlanError } from "../../machines/plan/plan-error.js";
import type { Decision } from "../../machines/plan/readiness.js";
import type { TaskSpec } from "../../machines/plan/spec.js";
import { quote } from "../../machines/plan/wording.js";
import { handled } from "./deferred.js";

/** Asks a task's `when`. */
export function askWhen({ name, when }: TaskSpec, input: unknown, results: object): Decision {
  try {
    const answer = when?.({ input, results });
    if (!(answer instanceof Promise)) return { task: name, run: Boolean(answer) };
    handled(answer);
    const message = `Task ${quote(name)}: \`when\` must return a boolean, but returned a promise.`;
    throw new PlanError("invalid-plan", message);
  } catch (error) {
    return { task: name, error };
  }
}
