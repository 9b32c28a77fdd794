import type { AnyActorScope, SnapshotFrom } from "xstate";
import type { PlanContext, PlanEvent, PlanMachine } from "../../index.js";
import {
  allTopics,
  createPureScope,
  dueEffects,
  hasBacklog,
  isAccepting,
  type Ledger,
  needsDeadlockCheck,
  type TaskOrder,
  wantsDispatch,
} from "../../internal.js";

export type PlanSnapshot = SnapshotFrom<PlanMachine>;

/** Runs a plan's own machine as pure logic: with no actor, no tasks and no bodies. */
export class PlanDriver {
  snapshot: PlanSnapshot;
  now = 0;
  readonly #machine: PlanMachine;
  readonly #scope: AnyActorScope;

  /** `onOrder` gets each order for a task, by the task's id. */
  constructor(machine: PlanMachine, onOrder: (task: number, order: TaskOrder) => void) {
    const sendOrders = ({ context }: { context: PlanContext }): void => {
      for (const effect of dueEffects(context))
        if (effect.kind === "send") onOrder(effect.task, effect.event);
    };
    this.#machine = machine.provide({ actions: { sendOrders } });
    this.#scope = createPureScope(() => this.now, "sendOrders");
    this.snapshot = this.#machine.getInitialSnapshot(this.#scope, undefined);
  }

  get ledger(): Ledger {
    return this.snapshot.context.ledger;
  }

  get isActive(): boolean {
    return this.snapshot.status === "active";
  }

  /** Goes on from a save, as a new run would. */
  restore(persisted: object): void {
    this.snapshot = this.#machine.restoreSnapshot(persisted as never, this.#scope);
  }

  /** Sends an event, and then whatever it takes to get all of its orders out. */
  send(event: PlanEvent): void {
    for (let next = event; this.isActive; next = { type: "flush" }) {
      this.snapshot = this.#machine.transition(this.snapshot, next, this.#scope);
      if (!hasBacklog(this.snapshot.context)) return;
    }
  }

  /** Sends a dispatch if a real run would. */
  dispatch(): boolean {
    return this.#sendIf(wantsDispatch(this.ledger), { type: "dispatch" });
  }

  /** Sends a check for deadlocks if a real run would. */
  check(): boolean {
    return this.#sendIf(needsDeadlockCheck(this.ledger), { type: "check" });
  }

  /** Nothing is added here, so an open or a live plan is closed once its topics are. */
  close(): boolean {
    const { ledger } = this;
    return this.#sendIf(isAccepting(ledger) && !allTopics(ledger).some((it) => it.heldOpen), {
      type: "close",
    });
  }

  #sendIf(due: boolean, event: PlanEvent): boolean {
    if (!due || !this.isActive) return false;
    this.send(event);
    return true;
  }
}
