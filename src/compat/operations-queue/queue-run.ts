import type { Run, Work } from "../../index.js";
import { freeOf, itemsOf } from "../../internal.js";
import { createCompatPlan } from "../common/compat-plan.js";
import type { Inspect } from "../common/inspect.js";
import { createNameMapper, unusedName } from "../common/names.js";
import { placeholderBody, SynchronousRun } from "../common/synchronous-run.js";
import type { Output } from "./task-options.js";

interface QueueTask {
  id: string;
  priority: number;
  uses: ReadonlyMap<string, number>;
  /** The dependencies that have not ended. */
  after: string[];
  /** Called as the task takes its resources. `end` gives them back. */
  onStart(end: (output: Output) => void): void;
}

/**
 * The run behind a queue, from a first task to the termination. Whatever could let a task start
 * pauses it, so that tasks are started only by `dispatch`, or when the start interval has passed.
 */
export class QueueRun {
  readonly #syncRun: SynchronousRun;
  readonly #run: Run;
  readonly #unstarted = new Map<string, QueueTask>();
  /** The use of the rate limit that spaces the starts, if there is one. */
  readonly #rateLimitUse: Record<string, number> = {};
  readonly #nameOf: (resource: string) => string;

  constructor(
    private readonly capacities: ReadonlyMap<string, number>,
    startInterval: number,
    inspect: Inspect,
  ) {
    this.#nameOf = createNameMapper(capacities);
    const resources: Record<string, number | { limit: number; per: number }> =
      this.#finiteAmounts(capacities);
    if (startInterval > 0) {
      const name = unusedName("starts", capacities);
      resources[name] = { limit: 1, per: startInterval };
      this.#rateLimitUse[name] = 1;
    }
    const plan = createCompatPlan("operations-queue", { open: true, keep: 0, resources });
    this.#syncRun = new SynchronousRun(plan, inspect, (works) => {
      for (const work of works) this.#start(work);
    });
    this.#run = this.#syncRun.run;
  }

  get isIdle(): boolean {
    const { waiting, ready, running } = this.#run.progress();
    return waiting + ready + running === 0;
  }

  /** Read from the ledger, since an outline takes time for every task. */
  get available(): Map<string, number> {
    const { resources } = this.#run.actor.getSnapshot().context.ledger;
    const available = new Map(
      itemsOf(resources).map((resource) => [resource.name, freeOf(resource)]),
    );
    return new Map(
      [...this.capacities].map(([name, total]) => [
        name,
        available.get(this.#nameOf(name)) ?? total,
      ]),
    );
  }

  add(task: QueueTask): void {
    this.#pause();
    this.#run.add(task.id, {
      run: placeholderBody,
      optional: true,
      after: task.after,
      uses: { ...this.#finiteAmounts(task.uses), ...this.#rateLimitUse },
      priority: Math.max(-Number.MAX_VALUE, Math.min(task.priority, Number.MAX_VALUE)),
    });
    this.#unstarted.set(task.id, task);
  }

  /** Starts every task that can run. */
  dispatch(): void {
    this.#run.resume();
    this.#syncRun.advance();
  }

  /** Cancels the tasks that have not started. The run ends with the last of the others. */
  close(): void {
    this.#pause();
    this.#syncRun.advance();
    for (const id of this.#unstarted.keys()) this.#run.task(id).cancel("The queue was aborted.");
    this.#unstarted.clear();
    this.#run.close();
    this.#syncRun.advance();
  }

  /** Leaves out amounts of 0 and infinite capacities. A plan refuses them, and they limit nothing. */
  #finiteAmounts(amounts: ReadonlyMap<string, number>): Record<string, number> {
    const finite = [...amounts].filter(
      ([name, amount]) => amount > 0 && this.capacities.get(name) !== Infinity,
    );
    return Object.fromEntries(finite.map(([name, amount]) => [this.#nameOf(name), amount]));
  }

  #pause(): void {
    if (this.#run.status === "running") this.#run.pause();
  }

  #start(work: Work): void {
    const { name } = work.context;
    const task = this.#unstarted.get(name) as QueueTask;
    this.#unstarted.delete(name);
    task.onStart((output) => {
      this.#pause();
      if ("error" in output) work.fail(output.error);
      else work.succeed(output.result);
      this.#syncRun.advance();
    });
  }
}
