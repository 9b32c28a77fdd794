export interface PoolOptions {
  /** How many units may be in use at once, or with `per` may be used in any such time. */
  limit: number;
  /** Makes it a rate: the window in ms. Default: it is a capacity. */
  per?: number | undefined;
  /** Gives each key this limit to itself. Default: false. */
  keyed?: boolean | undefined;
}

/** A capacity or a rate that all runs share which have it among their `resources`. */
export interface Pool {
  readonly limit: number;
  /** The units in use, over all runs and keys. */
  readonly used: number;
  /** How many tasks wait for it, over all runs and keys. */
  readonly waiting: number;
  /**
   * Changes the limit of one key, or that of all keys which have none of their own. Lowering it
   * aborts nothing, and at 0 nothing is granted.
   */
  setLimit(limit: number, key?: string): void;
  /** Grants nothing for this long, of one key or of all, as after a 429. */
  hold(ms: number, key?: string): void;
}

/** A pool has its `ResourceSpec` under this key, which both builds of the package know. */
export const POOL: unique symbol = Symbol.for("planchart.pool");
