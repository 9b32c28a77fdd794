import { initialTransition } from "xstate";
import { type Plan, PlanError } from "../../index.js";
import { digestEdges } from "../edges.js";
import { type PlanSpec, quote, type TaskSpec } from "../internals.js";
import type { JobData } from "../messages.js";

/** The tasks that a worker can serve. */
export class Catalogue {
  readonly plan: PlanSpec;
  readonly #declared: Map<string, TaskSpec>;

  constructor({ machine }: Pick<Plan, "machine">) {
    const { plan, declared } = initialTransition(machine, undefined)[0].context.ledger.fixed;
    this.plan = plan;
    this.#declared = new Map(declared.map((spec) => [spec.name, spec]));
  }

  /** The task that a job means. Throws if this worker has none, or another by that name. */
  find({ task, plan, edges }: JobData): TaskSpec {
    const own = `the plan ${quote(this.plan.id)}`;
    const subject = `Task ${quote(task)}`;
    if (plan !== this.plan.id) {
      const problem = `is of the plan ${quote(plan)}, but its worker serves ${own}`;
      throw new PlanError("invalid-plan", `${subject} ${problem}. Give each plan its own queue.`);
    }
    const spec = this.#declared.get(task) ?? this.#load(task);
    if (!spec) {
      throw new PlanError(
        "undeclared",
        `${subject} is unknown to its worker, which serves ${own}.`,
      );
    }
    if (typeof spec.run !== "function" || digestEdges(spec) !== edges) {
      const difference =
        typeof spec.run === "function"
          ? "has another `needs`, `quorum`, `after`, `in` or `out`"
          : "has a body that is no function";
      const message = `${subject} ${difference} on its worker, which serves a different plan.`;
      throw new PlanError("invalid-plan", message);
    }
    return spec;
  }

  #load(name: string): TaskSpec | undefined {
    const definition = this.plan.load?.(name);
    return definition ? this.plan.define(name, definition) : undefined;
  }
}
