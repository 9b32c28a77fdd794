import type { Work } from "../../index.js";
import { captureContext, isThenable } from "../../internal.js";
import type { Inspect } from "../common/inspect.js";
import { SynchronousRun } from "../common/synchronous-run.js";
import type { Declaration, Task } from "./task.js";
import { toError } from "./to-error.js";
import { type JobPlan, type PlanTask, toPlan } from "./to-plan.js";

/** How a job ended: the arguments of its `done` callbacks. */
export type Outcome = [error: Error | null, values: Record<string, unknown>];

/** The run behind one job. It applies each outcome at once, so that the status is never stale. */
export class JobRun {
  readonly #jobPlan: JobPlan;
  readonly #syncRun: SynchronousRun;
  readonly #context = captureContext();
  #hasEnded = false;

  /** Throws if a dependency is unknown, or in a cycle. */
  constructor(
    private readonly job: unknown,
    declarations: readonly Declaration[],
    inspect: Inspect,
    private readonly onEnd: (outcome: Outcome) => void,
  ) {
    this.#jobPlan = toPlan(declarations);
    this.#syncRun = new SynchronousRun(this.#jobPlan.plan, inspect, (it) => this.#onAdvance(it));
    this.#syncRun.advance();
  }

  #onAdvance(works: Work[]): void {
    if (this.#hasEnded) return;
    const { status } = this.#syncRun.run;
    if (status === "done" || status === "failed") this.#end();
    for (const work of works) {
      const { name, results } = work.context;
      const { needs, declaration } = this.#jobPlan.tasks.get(name) as PlanTask;
      const values = needs.map((need) => results[need]);
      // In a microtask of its own, so that no callback runs inside another's `resolve`.
      if (declaration)
        this.#context.runNow(() => queueMicrotask(() => this.#call(work, declaration, values)));
      else {
        work.succeed(values);
        this.#syncRun.advance();
      }
    }
  }

  #call(work: Work, declaration: NonNullable<PlanTask["declaration"]>, values: unknown[]): void {
    if (this.#hasEnded) return;
    const { name, callback, index } = declaration;
    let isClosed = false;
    const settle = (end: () => void): void => {
      if (isClosed) return;
      isClosed = true;
      end();
      this.#syncRun.advance();
    };
    const resolve = (value: unknown): void => settle(() => work.succeed(value));
    const reject = (reason: unknown): void => settle(() => work.fail(toError(name, reason)));
    const task: Task = { resolve, reject, isClosed: () => isClosed, index, job: this.job };
    try {
      const returned = callback(task, ...values);
      if (isThenable(returned)) Promise.resolve(returned).then(resolve, reject);
      else if (returned !== undefined) resolve(returned);
    } catch (error) {
      reject(error);
    }
  }

  #end(): void {
    this.#hasEnded = true;
    const { results, errors } = this.#syncRun.run.report();
    const values = [...this.#jobPlan.resultTasks]
      .filter(([, resultTask]) => Object.hasOwn(results, resultTask))
      .map(([name, resultTask]) => [name, results[resultTask]]);
    const [error = null] = Object.values(errors) as Error[];
    this.onEnd([error, Object.fromEntries(values)]);
  }
}
