import { initialTransition } from "xstate";
import { type Plan, PlanError, type PlanErrorCode } from "../../index.js";
import { type PlanSpec, quote, type TaskSpec } from "../../internal.js";
import type { JobData } from "../messages.js";
import { digestEdges } from "../plan-digest.js";

const taskError = (code: PlanErrorCode, task: string, problem: string): PlanError =>
  new PlanError(code, `Task ${quote(task)} ${problem}.`);

/** The tasks that a worker can serve. */
export class TaskRegistry {
  readonly plan: PlanSpec;
  readonly #declared: Map<string, TaskSpec>;

  constructor({ machine }: Pick<Plan, "machine">) {
    const { plan, declared } = initialTransition(machine, undefined)[0].context.ledger.constants;
    this.plan = plan;
    this.#declared = new Map(declared.map((spec) => [spec.name, spec]));
  }

  /** The task that a job means. Throws if this worker has none, or another by that name. */
  find({ task, plan, edges, undo }: JobData): TaskSpec {
    const { id } = this.plan;
    if (plan !== id) {
      const problem = `is of the plan ${quote(plan)}, but its worker serves the plan ${quote(id)}`;
      throw taskError("invalid-plan", task, `${problem}. Give each plan its own queue`);
    }
    const spec = this.#declared.get(task) ?? this.#load(task);
    if (!spec) {
      const problem = `is unknown to its worker, which serves the plan ${quote(id)}`;
      throw taskError("undeclared", task, problem);
    }
    if (typeof spec.run !== "function" || digestEdges(spec) !== edges) {
      const difference =
        typeof spec.run === "function"
          ? "has another `needs`, `quorum`, `after`, `in` or `out`"
          : "has a body that is no function";
      const problem = `${difference} on its worker, which serves a different plan`;
      throw taskError("invalid-plan", task, problem);
    }
    if (undo !== undefined && !spec.undo) {
      throw taskError(
        "invalid-plan",
        task,
        "has no `undo` on its worker, which serves a different plan",
      );
    }
    return spec;
  }

  #load(name: string): TaskSpec | undefined {
    const definition = this.plan.load?.(name);
    return definition ? this.plan.define(name, definition) : undefined;
  }
}
