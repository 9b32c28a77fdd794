import type { Deploy } from "../scenario/scenario.js";
import type { PlacedTask } from "../scenario/task-index.js";

/** What a call needs of the process that makes it. */
interface Caller {
  readonly state: "alive" | "released" | "crashed";
  readonly pools: object;
  hasDeploy(change: Deploy["change"], task?: string): boolean;
  readonly world: {
    readonly clock: { now(): number };
    readonly grace: number;
    readonly calls: Call[];
    log(text: string): number;
  };
}

export type Outcome = "returned" | "threw" | "aborted" | "lost";

/** One call of a body or of an undo, as the world sees it. */
export class Call {
  /** The numbers of its first and last lines in the timeline. */
  readonly began: number;
  ended = Infinity;
  endedAt = Infinity;
  abortedAt = Infinity;
  outcome: Outcome | undefined;
  result: unknown;
  hasCharged = false;
  /** Whether it is at work in a slot, which it is not while it waits for a read. */
  hasSlot = false;
  /** The key of its keyed resource. */
  resourceKey: string | undefined;
  /** The calls whose outcome it waited for. */
  readonly reliesOn: Call[] = [];

  constructor(
    readonly process: Caller,
    readonly task: PlacedTask,
    /** Names the work: the task, and the values that it read. */
    readonly key: string,
    readonly isUndo: boolean,
    readonly signal: AbortSignal,
  ) {
    const { world } = process;
    this.began = world.log(`${this} begins`);
    world.calls.push(this);
    const onAbort = () => {
      if (this.outcome) return;
      this.abortedAt = world.clock.now();
      world.log(`${this} is told to abort`);
    };
    if (signal.aborted) onAbort();
    else signal.addEventListener("abort", onAbort);
  }

  /** A call lets go when it is told to abort, but a body that ignores that counts until its grace ends. */
  get holdsLimits(): boolean {
    const { clock, grace } = this.process.world;
    if (this.outcome) return false;
    if (this.isUndo || !this.task.ignoresSignal) return !this.signal.aborted;
    return clock.now() < this.abortedAt + grace;
  }

  /** Does the call's work, and records how it ends. */
  async perform<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      const result = await work();
      this.result = result;
      this.end("returned");
      return result;
    } catch (error) {
      this.end(this.signal.aborted ? "aborted" : "threw");
      throw error;
    }
  }

  end(outcome: Outcome): void {
    if (this.outcome) return;
    const { world } = this.process;
    this.outcome = outcome;
    this.endedAt = world.clock.now();
    this.ended = world.log(`${this} ${/returned|threw/.test(outcome) ? "" : "is "}${outcome}`);
  }

  toString(): string {
    return this.isUndo ? `undo ${this.key}` : this.key;
  }
}
