import type { TaskHandle, Work } from "../../index.js";
import { type Heap, insert, rowNamed, withoutTop } from "../../internal.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { plainPlan } from "../common/plain-plan.js";
import { oldStyle, SynchronousRun } from "../common/synchronous-run.js";

export type Ending =
  | { state: "done"; result?: unknown }
  | { state: "failed"; error: unknown }
  | { state: "cancelled"; reason: string };

export interface StageTask {
  readonly label: string;
  /** Lower starts first. */
  readonly rank: number;
  readonly needs?: readonly StageTask[];
  readonly after?: readonly StageTask[];
  /** Called once it has a slot. A task without this takes no slot. */
  readonly onStart?: () => void;
}

interface Placed {
  readonly task: StageTask;
  readonly handle: TaskHandle;
  work?: Work;
  wasCalled: boolean;
}

const ranksBefore = (a: Placed, b: Placed): boolean => a.task.rank < b.task.rank;

/** The run behind one queue, or behind the operations that are in none. */
export class Stage {
  #driver: SynchronousRun | undefined;
  #placed = new Map<StageTask, Placed>();
  #byName = new Map<string, Placed>();
  /** Started by the plan and not yet called. They precede what an earlier one's ending starts. */
  #handed: Heap<Placed>;
  #namesakes = 0;
  #ranks = 0;
  #limit = Infinity;
  #isPaused = false;

  constructor(
    private readonly id: () => string,
    readonly inspect: () => Inspect,
  ) {}

  nextRank(): number {
    return ++this.#ranks;
  }

  /** Commands take effect with the next `advance`. */
  add(task: StageTask, wasCalled = false): void {
    const { run } = this.#driver ?? this.#open();
    const namesOf = (tasks: readonly StageTask[] = []): string[] =>
      tasks.flatMap((it) => this.#placed.get(it)?.handle.name ?? []);
    let name = task.label;
    while (rowNamed(run.actor.getSnapshot().context.ledger, name)) {
      name = `${task.label} #${++this.#namesakes + 1}`;
    }
    const handle = run.add(name, {
      run: oldStyle,
      optional: true,
      priority: wasCalled ? 0 : -task.rank,
      needs: namesOf(task.needs),
      after: namesOf(task.after),
      uses: task.onStart && this.#limit < Infinity ? { slots: 1 } : {},
    });
    const placed = { task, handle, wasCalled };
    this.#placed.set(task, placed);
    this.#byName.set(name, placed);
  }

  end(task: StageTask, ending: Ending): void {
    const placed = this.#placed.get(task);
    if (!placed) return;
    const { handle, work } = placed;
    this.#placed.delete(task);
    this.#byName.delete(handle.name);
    if (ending.state === "cancelled") {
      handle.cancel(ending.reason);
      work?.succeed(undefined);
    } else if (ending.state === "failed") (work?.fail ?? handle.reject)(ending.error);
    else (work?.succeed ?? handle.resolve)(ending.result);
  }

  /** Whether the plan has cancelled a task for one that it needs. */
  isCancelled(task: StageTask): boolean {
    return this.#placed.get(task)?.handle.state === "cancelled";
  }

  /** Takes in the commands so far, and calls what can start. */
  advance(): void {
    this.#driver?.advance();
  }

  setPaused(isPaused: boolean): void {
    this.#isPaused = isPaused;
    if (this.#isHeld) this.#driver?.run.pause();
    else this.#driver?.run.resume();
  }

  /** A plan's limits are fixed, so the tasks move to a new run, where those at work come first. */
  setLimit(limit: number): void {
    if (limit === this.#limit) return;
    const [driver, placed] = [this.#driver, [...this.#placed.values()]];
    this.#limit = limit;
    this.#driver = this.#handed = undefined;
    this.#placed = new Map();
    this.#byName = new Map();
    driver?.run.cancel("The queue's limit was changed.");
    for (const { task, work, wasCalled } of placed) {
      work?.succeed(undefined);
      this.add(task, wasCalled);
    }
  }

  get #isHeld(): boolean {
    return this.#isPaused || this.#limit === 0;
  }

  #open(): SynchronousRun {
    const plan = plainPlan(this.id(), {
      open: true,
      keep: 0,
      grace: Infinity,
      resources: this.#limit < Infinity ? { slots: Math.max(1, this.#limit) } : {},
    });
    const driver = new SynchronousRun(plan, this.inspect(), (works) => {
      if (driver === this.#driver) this.#take(works);
    });
    if (this.#isHeld) driver.run.pause();
    this.#driver = driver;
    return driver;
  }

  #take(works: Work[]): void {
    for (const work of works) {
      const placed = this.#byName.get(work.context.name);
      if (!placed) {
        work.succeed(undefined);
        continue;
      }
      placed.work = work;
      if (placed.task.onStart && !placed.wasCalled) {
        this.#handed = insert(this.#handed, placed, ranksBefore);
      }
    }
    if (this.#handed && !this.#isHeld) callNested([() => this.#callHanded()]);
  }

  /** Goes on after a throw, which reaches the caller at the end. */
  #callHanded(): void {
    const rethrows: (() => void)[] = [];
    while (this.#handed && !this.#isHeld) {
      const placed = this.#handed.top;
      this.#handed = withoutTop(this.#handed, ranksBefore);
      if (!this.#placed.has(placed.task)) continue;
      placed.wasCalled = true;
      try {
        placed.task.onStart?.();
      } catch (error) {
        rethrows.push(() => {
          throw error;
        });
      }
    }
    if (rethrows.length > 0) callNested(rethrows);
  }
}
