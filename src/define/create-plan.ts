import { buildLedger, type InitialState } from "../../machines/plan/building/build.js";
import type { PlanMachine } from "../../machines/plan/plan-machine.js";
import { type Outline, outlineOf } from "../../machines/plan/reporting/outline.js";
import type { Constants } from "../../machines/plan/state/ledger.js";
import { PlanError } from "../../machines/plan/state/plan-error.js";
import type { PlanSpec, TaskSpec } from "../../machines/plan/state/spec.js";
import {
  append,
  type List,
  listOf,
  newestFirst,
  oldestFirst,
} from "../../machines/plan/state/structures/list.js";
import { quote } from "../../machines/plan/state/wording.js";
import { resolveWith } from "../run/deferred.js";
import { markRaw } from "../run/mark-raw.js";
import type { ActorBody } from "../run/nesting/actor-body.js";
import { createPlanLogic } from "../run/plan/plan-logic.js";
import type { PreparedRun } from "../run/plan/start-run.js";
import { PREPARE, prepareRun, resultsOf } from "../run/plan/start-run.js";
import type { Run } from "../run/types/run.js";
import { AS_BODY } from "./parse-body.js";
import { parsePlan } from "./parse-plan.js";
import { parseRun } from "./parse-run.js";
import { parseTask } from "./parse-task.js";
import type { AddedOf, InputOf, Plan, PlanOptions, PlanTypes, TopicsOf } from "./plan.js";
import type { EntriesOf, TaskRecord } from "./record-inference.js";
import { onlyForAwait, refuseThenable } from "./thenable-results.js";

const SPECS = Symbol.for("planchart.specs");

/** A plan's checked options and tasks, without the cost of building its machine. */
export const specsOf = (plan: object): Pick<Constants, "plan" | "declared"> =>
  (plan as UntypedPlan)[SPECS]();

/** A `Plan`, without the types that only the compiler sees. */
class UntypedPlan {
  readonly id: string;
  readonly #spec: PlanSpec;
  readonly #tasks: List<TaskSpec>;
  #initial: InitialState | undefined;
  #machine: PlanMachine | undefined;
  /** The same plan, for runs that override its `live`. */
  #withOtherLive: UntypedPlan | undefined;

  constructor(spec: PlanSpec, tasks: List<TaskSpec>) {
    this.id = spec.id;
    this.#spec = spec;
    this.#tasks = tasks;
    markRaw(this);
  }

  get machine(): PlanMachine {
    this.#machine ??= createPlanLogic(this.#open());
    return this.#machine;
  }

  outline(): Outline {
    return outlineOf(this.#open().ledger);
  }

  task(name: unknown, definition: unknown): UntypedPlan {
    return new UntypedPlan(this.#spec, append(this.#tasks, parseTask(name, definition)));
  }

  start(options?: unknown): Run {
    return this[PREPARE](options).start();
  }

  [PREPARE](given: unknown): PreparedRun {
    const options = parseRun(given);
    const { live = this.#spec.live } = options;
    if (live === this.#spec.live) return prepareRun(this.machine, this.id, options);
    this.#withOtherLive ??= new UntypedPlan({ ...this.#spec, live }, this.#tasks);
    return this.#withOtherLive[PREPARE](options);
  }

  run(options?: unknown): Promise<Record<string, unknown>> {
    let hasThen = false;
    const results = new Promise<Record<string, unknown>>((resolve, reject) => {
      this.#checkNeedsNoHandle("`run`", parseRun(options).live);
      const { actor, done, has } = this.start(options);
      hasThen = has("then");
      const check = hasThen ? <Value>(value: Value): Value => value : refuseThenable;
      done.then((report) => resolveWith(resolve, check(resultsOf(actor, report)))).catch(reject);
    });
    return hasThen ? onlyForAwait(results) : results;
  }

  [SPECS](): Pick<Constants, "plan" | "declared"> {
    return { plan: this.#spec, declared: oldestFirst(this.#tasks) };
  }

  [AS_BODY](): ActorBody {
    this.#checkNeedsNoHandle("A task");
    let depth = 1;
    for (const { run } of newestFirst(this.#tasks)) {
      if (typeof run !== "function") depth = Math.max(depth, (run as ActorBody).depth + 1);
    }
    const { constants, undo } = this.#open().ledger;
    const nested = {
      plan: constants.plan,
      declared: constants.declared,
      hasUndo: !!undo,
      resultsOf,
    };
    return { logic: this.machine, depth, nested };
  }

  /** The plan is checked as a whole on first use, since a task may name a later one. */
  #open(): InitialState {
    this.#initial ??= buildLedger(this.#spec, oldestFirst(this.#tasks));
    return this.#initial;
  }

  #checkNeedsNoHandle(who: string, live = this.#spec.live): void {
    const { open, topics } = this.#spec;
    const [external] = [...topics].find(([, topic]) => topic.external) ?? [];
    if (!open && !live && external === undefined) return;
    const problem =
      open || live
        ? `close ${open ? "an open" : "a live"} plan`
        : `feed the external topic ${quote(external as string)}`;
    throw new PlanError(
      "invalid-plan",
      `${who} cannot ${problem}: that takes the handle from \`start\`.`,
    );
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
  Resource extends string = string,
>(
  options?: PlanOptions<Types, Resource> & { tasks?: Definitions | undefined },
): Plan<InputOf<Types>, TopicsOf<Types>, EntriesOf<Definitions>, Resource, AddedOf<Types>> {
  const { plan, tasks } = parsePlan(options);
  return new UntypedPlan(plan, listOf(tasks)) as never;
}
