import { taskAt } from "../../../machines/plan/state/ledger.js";
import { nestedPlanOf } from "../../../machines/plan/state/spec.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import type { Journal, NestedHost, TaskPort } from "../task/task-port.js";

/**
 * With this many other tasks ready, starts go on while a dependent waits for the store. If its turn
 * comes even so, the call of its body waits.
 */
const MIN_OTHERS_READY = 64;

/** How far the store has got. A run shares this with the runs that are nested in it. */
export class StoreProgress {
  /** Counts the changes that something may rely on: made, taken, stored, and needed for a start. */
  readonly counts = { made: 1, taken: 0, stored: 0, needed: 1 };
  callbacks: { count: number; callback: () => void }[] = [];
  /** The runs whose starts wait for the store. */
  readonly waiting = new Set<Pick<NestedHost, "wake">>();
  /** Why nothing at all may start. It completes "The task waits for …". */
  failure: string | undefined;
  isRetired = false;

  /** `requestWrite` has the outermost run take a turn, after which its changes are written. */
  constructor(
    readonly limits: { readonly maxUnstored: number; readonly countsCrashes?: boolean | undefined },
    readonly requestWrite: () => void,
  ) {}

  wakeAll(): void {
    for (const host of this.waiting) host.wake();
    this.waiting.clear();
    this.requestWrite();
  }
}

/** Holds back whatever in one run relies on a change, until that is stored. */
export class StoreGate implements Journal {
  /** The ready tasks that rely on an unstored change, with the count that each needs stored. */
  readonly #dependents = new Map<number, number>();
  #storedAtLastLook = 0;

  constructor(
    private readonly host: Pick<NestedHost, "ledger" | "wake">,
    protected readonly progress: StoreProgress,
  ) {}

  /** A nested run takes any value. If one cannot be stored, that run is made again after a crash. */
  check(..._: Parameters<Journal["check"]>): void {}

  afterTurn(): void {}

  forNested(host: NestedHost): Journal {
    return new StoreGate(host, this.progress);
  }

  get #unstoredDependents(): ReadonlyMap<number, number> {
    const { stored } = this.progress.counts;
    if (stored > this.#storedAtLastLook) {
      for (const [task, needed] of this.#dependents)
        if (needed <= stored) this.#dependents.delete(task);
      this.#storedAtLastLook = stored;
    }
    return this.#dependents;
  }

  waitsFor(): string | undefined {
    const { progress, host } = this;
    const { counts } = progress;
    if (progress.isRetired) return "the next owner of its run";
    // A body that is about to get an answer relies on it as a dependent does.
    if (host.ledger.limits?.resumeQueue) counts.needed = counts.made;
    const { size } = this.#unstoredDependents;
    const isBehind =
      (size > 0 && host.ledger.ready - size < MIN_OTHERS_READY) ||
      counts.stored < counts.needed ||
      counts.made - counts.stored > progress.limits.maxUnstored;
    const reason = progress.failure ?? (isBehind ? "the store to finish a write" : undefined);
    if (reason) progress.waiting.add(host);
    return reason;
  }

  onEffect(effect: Effect): void {
    const { counts } = this.progress;
    if (effect.kind === "route" && effect.index === 0) counts.made++;
    if (effect.kind !== "send") return;
    const { type } = effect.event;
    if (type === "task.done" || type === "task.failed" || type === "task.cancelled") counts.made++;
    const spec = type === "task.ready" && taskAt(this.host.ledger, effect.task)?.links.spec;
    if (!spec) return;
    // That includes undos, which must not begin before the store knows that the run has stopped.
    if (spec.cleanup) counts.needed = ++counts.made;
    else if (spec.needs.length + spec.after.length > 0 && counts.stored < counts.made)
      this.#dependents.set(effect.task, counts.made);
  }

  /** After a crash, the store must know that work may have happened, and when it began. */
  mustPrecede({ id, spec }: TaskPort): boolean {
    const isCounted = !!this.progress.limits.countsCrashes && !nestedPlanOf(spec);
    return isCounted || !!spec.undo || spec.deadline < Infinity || this.#unstoredDependents.has(id);
  }

  whenStored(callback: () => void): void {
    const { counts } = this.progress;
    counts.needed = ++counts.made;
    this.postpone(callback);
    this.progress.requestWrite();
  }

  postpone(callback: () => void): boolean {
    const { counts, callbacks } = this.progress;
    if (counts.stored >= counts.made) return false;
    const goOn = (): void => {
      callback();
      this.host.wake();
    };
    callbacks.push({ count: counts.made, callback: goOn });
    return true;
  }
}
