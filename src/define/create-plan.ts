import { openLedger } from "../../machines/plan/build.js";
import { PlanError } from "../../machines/plan/plan-error.js";
import type { PlanMachine } from "../../machines/plan/plan-machine.js";
import type { PlanSpec, TaskSpec } from "../../machines/plan/spec.js";
import { append, type List, listOf, oldestFirst } from "../../machines/plan/structures/list.js";
import { quote } from "../../machines/plan/wording.js";
import { createPlanLogic } from "../run/plan-logic.js";
import type { Run } from "../run/run.js";
import { resultsOf, startRun } from "../run/start-run.js";
import { parsePlan } from "./parse-plan.js";
import { parseRun } from "./parse-run.js";
import { parseTask } from "./parse-task.js";
import type { InputOf, Plan, PlanOptions, PlanTypes, TopicsOf } from "./plan.js";
import type { EntriesOf, TaskRecord } from "./record-inference.js";

/** A `Plan`, without the types that only the compiler sees. */
class UntypedPlan {
  readonly id: string;
  readonly #spec: PlanSpec;
  readonly #tasks: List<TaskSpec>;
  #machine: PlanMachine | undefined;

  constructor(spec: PlanSpec, tasks: List<TaskSpec>) {
    this.id = spec.id;
    this.#spec = spec;
    this.#tasks = tasks;
  }

  /** The plan is checked as a whole on first use, since a task may name a later one. */
  get machine(): PlanMachine {
    this.#machine ??= createPlanLogic(openLedger(this.#spec, oldestFirst(this.#tasks)));
    return this.#machine;
  }

  task(name: unknown, definition: unknown): UntypedPlan {
    return new UntypedPlan(this.#spec, append(this.#tasks, parseTask(name, definition)));
  }

  start(options?: unknown): Run {
    return startRun(this.machine, this.id, parseRun(options));
  }

  async run(options?: unknown): Promise<Record<string, unknown>> {
    for (const [name, { external }] of this.#spec.topics) {
      if (!external) continue;
      const message = `\`run\` cannot feed the external topic ${quote(name)}: use \`start\`.`;
      throw new PlanError("invalid-plan", message);
    }
    return resultsOf(this.start(options));
  }
}

/**
 * Makes a plan. Add its tasks with `.task()`, or pass them as `tasks`.
 *
 * @example
 * const plan = createPlan({ concurrency: 2 })
 *   .task("user", () => fetchUser())
 *   .task("orders", { needs: "user", run: ({ results }) => fetchOrders(results.user) });
 * const { orders } = await plan.run();
 */
export function createPlan<
  Types extends PlanTypes = Record<never, never>,
  Name extends string = string,
  Definitions extends TaskRecord<Definitions, InputOf<Types>, Name> = Record<never, never>,
>(
  options?: PlanOptions<Types> & { tasks?: Definitions | undefined },
): Plan<InputOf<Types>, TopicsOf<Types>, EntriesOf<Definitions>> {
  const { plan, tasks } = parsePlan(options);
  return new UntypedPlan(plan, listOf(tasks)) as never;
}
