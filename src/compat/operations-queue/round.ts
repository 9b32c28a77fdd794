import type { Run, Work } from "../../index.js";
import { freeOf, itemsOf } from "../../internal.js";
import type { Inspect } from "../common/inspect.js";
import { freeName, namerFor } from "../common/names.js";
import { plainPlan } from "../common/plain-plan.js";
import { oldStyle, SynchronousRun } from "../common/synchronous-run.js";
import type { Output } from "./task-options.js";

interface RoundTask {
  id: string;
  priority: number;
  uses: ReadonlyMap<string, number>;
  /** The dependencies that have not ended. */
  after: string[];
  /** Called as the task takes its resources. `end` gives them back. */
  onClaim(end: (output: Output) => void): void;
}

/**
 * The run behind a queue, from a first task to the termination. Whatever could let a task start
 * pauses it, so that tasks are claimed only by a `pass`, or as the spacing of starts allows.
 */
export class Round {
  readonly #driver: SynchronousRun;
  readonly #run: Run;
  readonly #unclaimed = new Map<string, RoundTask>();
  /** The use of the rate limit that spaces the starts, if there is one. */
  readonly #turn: Record<string, number> = {};
  readonly #nameOf: (resource: string) => string;

  constructor(
    private readonly capacities: ReadonlyMap<string, number>,
    spacing: number,
    inspect: Inspect,
  ) {
    this.#nameOf = namerFor(capacities);
    const resources: Record<string, number | { limit: number; per: number }> =
      this.#limited(capacities);
    if (spacing > 0) {
      const name = freeName("starts", capacities);
      resources[name] = { limit: 1, per: spacing };
      this.#turn[name] = 1;
    }
    const plan = plainPlan("operations-queue", { open: true, keep: 0, resources });
    this.#driver = new SynchronousRun(plan, inspect, (works) => {
      for (const work of works) this.#claim(work);
    });
    this.#run = this.#driver.run;
  }

  get isOver(): boolean {
    const { waiting, ready, running } = this.#run.progress();
    return waiting + ready + running === 0;
  }

  /** Read from the ledger, since an outline takes time for every task. */
  get free(): Map<string, number> {
    const { resources } = this.#run.actor.getSnapshot().context.ledger;
    const free = new Map(itemsOf(resources).map((resource) => [resource.name, freeOf(resource)]));
    return new Map(
      [...this.capacities].map(([name, total]) => [name, free.get(this.#nameOf(name)) ?? total]),
    );
  }

  add(task: RoundTask): void {
    this.#hold();
    this.#run.add(task.id, {
      run: oldStyle,
      optional: true,
      after: task.after,
      uses: { ...this.#limited(task.uses), ...this.#turn },
      priority: Math.max(-Number.MAX_VALUE, Math.min(task.priority, Number.MAX_VALUE)),
    });
    this.#unclaimed.set(task.id, task);
  }

  /** Claims every task that can run. */
  pass(): void {
    this.#run.resume();
    this.#driver.advance();
  }

  /** Cancels the tasks that are not claimed. The run ends with the last of the others. */
  close(): void {
    this.#hold();
    this.#driver.advance();
    for (const id of this.#unclaimed.keys()) this.#run.task(id).cancel("The queue was aborted.");
    this.#unclaimed.clear();
    this.#run.close();
    this.#driver.advance();
  }

  /** The plan takes no capacity of 0 or of no end, and neither kind can keep a task waiting. */
  #limited(amounts: ReadonlyMap<string, number>): Record<string, number> {
    const limited = [...amounts].filter(
      ([name, amount]) => amount > 0 && this.capacities.get(name) !== Infinity,
    );
    return Object.fromEntries(limited.map(([name, amount]) => [this.#nameOf(name), amount]));
  }

  #hold(): void {
    if (this.#run.status === "running") this.#run.pause();
  }

  #claim(work: Work): void {
    const { name } = work.context;
    const task = this.#unclaimed.get(name) as RoundTask;
    this.#unclaimed.delete(name);
    task.onClaim((output) => {
      this.#hold();
      if ("error" in output) work.fail(output.error);
      else work.succeed(output.result);
      this.#driver.advance();
    });
  }
}
