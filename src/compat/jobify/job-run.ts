import type { Work } from "../../index.js";
import { isThenable } from "../common/checks.js";
import type { Inspect } from "../common/inspect.js";
import { SynchronousRun } from "../common/synchronous-run.js";
import type { Declaration, Task } from "./task.js";
import { toError } from "./to-error.js";
import { type Part, type Translation, toPlan } from "./to-plan.js";

/** How a job ended: the arguments of its `done` callbacks. */
export type Outcome = [error: Error | null, values: Record<string, unknown>];

/** The run behind one job. It takes in each settlement at once, so that the status is never stale. */
export class JobRun {
  readonly #translation: Translation;
  readonly #driver: SynchronousRun;
  #isOver = false;

  /** Throws if a dependency is unknown, or in a cycle. */
  constructor(
    private readonly job: unknown,
    declarations: readonly Declaration[],
    inspect: Inspect,
    private readonly onEnd: (outcome: Outcome) => void,
  ) {
    this.#translation = toPlan(declarations);
    this.#driver = new SynchronousRun(this.#translation.plan, inspect, (it) => this.#carryOn(it));
    this.#driver.advance();
  }

  #carryOn(works: Work[]): void {
    if (this.#isOver) return;
    const { status } = this.#driver.run;
    if (status === "done" || status === "failed") this.#end();
    for (const work of works) {
      const { name, results } = work.context;
      const { needs, member } = this.#translation.parts.get(name) as Part;
      const values = needs.map((need) => results[need]);
      // In a microtask of its own, so that no callback runs inside another's `resolve`.
      if (member) queueMicrotask(() => this.#call(work, member, values));
      else {
        work.succeed(values);
        this.#driver.advance();
      }
    }
  }

  #call(work: Work, member: NonNullable<Part["member"]>, values: unknown[]): void {
    if (this.#isOver) return;
    const { name, callback, index } = member;
    let isClosed = false;
    const settle = (end: () => void): void => {
      if (isClosed) return;
      isClosed = true;
      end();
      this.#driver.advance();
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
    this.#isOver = true;
    const { results, errors } = this.#driver.run.report();
    const values = [...this.#translation.holders]
      .filter(([, holder]) => Object.hasOwn(results, holder))
      .map(([name, holder]) => [name, results[holder]]);
    const [error = null] = Object.values(errors) as Error[];
    this.onEnd([error, Object.fromEntries(values)]);
  }
}
