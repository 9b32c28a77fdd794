import { type Clock, createPool, type Run } from "planchart";
import { type Deploy, LIMITS } from "../scenario/scenario.js";
import type { World } from "./world.js";

/** What the code of a process that has crashed waits for. */
export const never = () => new Promise<never>(() => {});

export const createPools = () => ({
  db: createPool({ limit: LIMITS.db }),
  host: createPool({ limit: LIMITS.host, keyed: true }),
});

/** One launch of the program. After a crash its timers never fire, and it cannot reach the world. */
export class Process {
  state: "alive" | "released" | "crashed" = "alive";
  /** The runs that it has started, the rivals included. */
  readonly runs: Run[] = [];
  readonly clock: Clock;

  constructor(
    readonly world: World,
    /** A launch that follows a release has the pools of the one before it. */
    readonly pools: ReturnType<typeof createPools>,
    /** How its plan differs from the scenario's. */
    readonly deploys: Deploy[],
    /** Crashes it, and has it launched again. */
    readonly kill: () => void,
  ) {
    const { now, setTimeout, clearTimeout } = world.clock;
    this.clock = {
      now,
      clearTimeout,
      setTimeout: (callback, ms) => setTimeout(() => this.hasCrashed || callback(), ms),
    };
  }

  get hasCrashed(): boolean {
    return this.state === "crashed";
  }

  hasDeploy(change: Deploy["change"], task?: string): boolean {
    return this.deploys.some((it) => it.change === change && it.task === (task ?? it.task));
  }

  /** Settles as the promise does, unless the process has crashed or the signal has aborted by then. */
  async wait<Value>(promise: Value | Promise<Value>, signal?: AbortSignal): Promise<Value> {
    try {
      const value = await promise;
      signal?.throwIfAborted();
      return value;
    } finally {
      if (this.hasCrashed) await never();
    }
  }

  sleep(ms: number | undefined, signal?: AbortSignal): Promise<void> {
    return this.wait(ms ? this.world.clock.sleep(ms, signal) : undefined, signal);
  }

  crash(): void {
    this.state = "crashed";
    for (const call of this.world.calls) if (call.process === this) call.end("lost");
    // The runs are stopped only so that the library lets go of them.
    queueMicrotask(() => {
      for (const run of this.runs) run.actor.stop();
    });
  }
}
