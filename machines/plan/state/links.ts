import type { TaskSpec } from "./spec.js";

export interface Use {
  readonly resource: number;
  readonly amount: number;
}

/** An amount of a pool, by the name that the plan has for it. */
export interface PoolUse {
  readonly name: string;
  readonly key: string | undefined;
  readonly amount: number;
}

/**
 * A task's definition, with the ids of the rows that it names. As a class, immer leaves it alone.
 */
export class TaskLinks {
  /** Equal for tasks that want the same amounts of the same resources. */
  readonly lane: string;

  constructor(
    readonly spec: TaskSpec,
    readonly needs: readonly number[],
    readonly after: readonly number[],
    readonly reads: readonly number[],
    readonly writes: readonly number[],
    readonly uses: readonly Use[],
    readonly poolUses?: readonly PoolUse[],
  ) {
    this.lane = uses.length > 0 ? uses.map((use) => `${use.resource}:${use.amount}`).join() : "";
    if (poolUses) this.lane += JSON.stringify(poolUses);
  }

  toJSON(): undefined {}
}
