import type { Effect } from "../../../machines/plan/state/step.js";
import type { LimitsPort, PoolsPort, RunPort } from "../task/task-port.js";
import { WindowTimers } from "./window-timers.js";

/** The timers and the pools of a run that has resources. */
export class HostLimits implements LimitsPort {
  readonly pools: PoolsPort | undefined;
  readonly #windows = new WindowTimers();

  constructor(private readonly run: RunPort) {
    const pool = [...run.ledger.constants.plan.resources.values()].find((it) => it.pool)?.pool;
    this.pools = (pool as { connect(run: RunPort): PoolsPort } | undefined)?.connect(run);
  }

  onEffect(effect: Effect): void {
    this.pools?.onEffect(effect);
    if (effect.kind !== "window") return;
    const { at, delay } = effect;
    const onOver = (): void => this.run.send({ type: "window.over", at });
    this.#windows.start({ clock: this.run.clock, at, onOver }, delay);
  }

  afterTurn(isFlush: boolean): void {
    this.pools?.afterTurn(isFlush);
    this.#windows.keepAlive(this.run.ledger.ready > 0);
  }

  close(): void {
    this.#windows.clear();
    this.pools?.close();
  }
}
