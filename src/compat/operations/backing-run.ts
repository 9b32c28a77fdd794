import type { TaskHandle, Work } from "../../index.js";
import { type Heap, insert, rowNamed, withoutTop } from "../../internal.js";
import { createCompatPlan } from "../common/compat-plan.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { placeholderBody, SynchronousRun } from "../common/synchronous-run.js";

export type Outcome =
  | { state: "done"; result?: unknown }
  | { state: "failed"; error: unknown }
  | { state: "cancelled"; reason: string };

export interface TaskRequest {
  readonly label: string;
  /** Lower starts first. */
  readonly sequence: number;
  readonly needs?: readonly TaskRequest[];
  readonly after?: readonly TaskRequest[];
  /** Called once it has a slot. A task without this takes no slot. */
  readonly onStart?: () => void;
}

interface AddedTask {
  readonly task: TaskRequest;
  readonly handle: TaskHandle;
  work?: Work;
  wasCalled: boolean;
}

const comesBefore = (a: AddedTask, b: AddedTask): boolean => a.task.sequence < b.task.sequence;

/** The run behind one queue, or behind the operations that are in none. */
export class BackingRun {
  #syncRun: SynchronousRun | undefined;
  #added = new Map<TaskRequest, AddedTask>();
  #byName = new Map<string, AddedTask>();
  /** Started by the plan and not yet called. They come before any that an earlier one's end starts. */
  #uncalled: Heap<AddedTask>;
  #duplicateCount = 0;
  #lastSequence = 0;
  #limit = Infinity;
  #isPaused = false;

  constructor(
    private readonly id: () => string,
    readonly inspect: () => Inspect,
  ) {}

  nextSequence(): number {
    return ++this.#lastSequence;
  }

  /** Commands take effect with the next `advance`. */
  add(task: TaskRequest, wasCalled = false): void {
    const { run } = this.#syncRun ?? this.#startRun();
    const namesOf = (tasks: readonly TaskRequest[] = []): string[] =>
      tasks.flatMap((it) => this.#added.get(it)?.handle.name ?? []);
    let name = task.label;
    while (rowNamed(run.actor.getSnapshot().context.ledger, name)) {
      name = `${task.label} #${++this.#duplicateCount + 1}`;
    }
    const handle = run.add(name, {
      run: placeholderBody,
      optional: true,
      priority: wasCalled ? 0 : -task.sequence,
      needs: namesOf(task.needs),
      after: namesOf(task.after),
      uses: task.onStart && this.#limit < Infinity ? { slots: 1 } : {},
    });
    const added = { task, handle, wasCalled };
    this.#added.set(task, added);
    this.#byName.set(name, added);
  }

  end(task: TaskRequest, outcome: Outcome): void {
    const added = this.#added.get(task);
    if (!added) return;
    const { handle, work } = added;
    this.#added.delete(task);
    this.#byName.delete(handle.name);
    if (outcome.state === "cancelled") {
      handle.cancel(outcome.reason);
      work?.succeed(undefined);
    } else if (outcome.state === "failed") (work?.fail ?? handle.reject)(outcome.error);
    else (work?.succeed ?? handle.resolve)(outcome.result);
  }

  /** Whether the plan has cancelled a task for one that it needs. */
  isCancelled(task: TaskRequest): boolean {
    return this.#added.get(task)?.handle.state === "cancelled";
  }

  /** Applies the commands so far, and calls what can start. */
  advance(): void {
    this.#syncRun?.advance();
  }

  setPaused(isPaused: boolean): void {
    this.#isPaused = isPaused;
    if (this.#isBlocked) this.#syncRun?.run.pause();
    else this.#syncRun?.run.resume();
  }

  /** A plan's limits are fixed, so the tasks move to a new run, where those already called come first. */
  setLimit(limit: number): void {
    if (limit === this.#limit) return;
    const [syncRun, added] = [this.#syncRun, [...this.#added.values()]];
    this.#limit = limit;
    this.#syncRun = this.#uncalled = undefined;
    this.#added = new Map();
    this.#byName = new Map();
    syncRun?.run.cancel("The queue's limit was changed.");
    for (const { task, work, wasCalled } of added) {
      work?.succeed(undefined);
      this.add(task, wasCalled);
    }
  }

  get #isBlocked(): boolean {
    return this.#isPaused || this.#limit === 0;
  }

  #startRun(): SynchronousRun {
    const plan = createCompatPlan(this.id(), {
      open: true,
      keep: 0,
      grace: Infinity,
      resources: this.#limit < Infinity ? { slots: Math.max(1, this.#limit) } : {},
    });
    const syncRun = new SynchronousRun(plan, this.inspect(), (works) => {
      if (syncRun === this.#syncRun) this.#onAttempts(works);
    });
    if (this.#isBlocked) syncRun.run.pause();
    this.#syncRun = syncRun;
    return syncRun;
  }

  #onAttempts(works: Work[]): void {
    for (const work of works) {
      const added = this.#byName.get(work.context.name);
      if (!added) {
        work.succeed(undefined);
        continue;
      }
      added.work = work;
      if (added.task.onStart && !added.wasCalled) {
        this.#uncalled = insert(this.#uncalled, added, comesBefore);
      }
    }
    if (this.#uncalled && !this.#isBlocked) callNested([() => this.#callStarted()]);
  }

  /** Goes on after a throw, which reaches the caller at the end. */
  #callStarted(): void {
    const rethrows: (() => void)[] = [];
    while (this.#uncalled && !this.#isBlocked) {
      const added = this.#uncalled.top;
      this.#uncalled = withoutTop(this.#uncalled, comesBefore);
      if (!this.#added.has(added.task)) continue;
      added.wasCalled = true;
      try {
        added.task.onStart?.();
      } catch (error) {
        rethrows.push(() => {
          throw error;
        });
      }
    }
    if (rethrows.length > 0) callNested(rethrows);
  }
}
