import { type AnyActorScope, createEmptyActor, type SnapshotFrom } from "xstate";
import type { PlanContext, PlanEvent, PlanMachine } from "../index.js";
import {
  allTopics,
  dueEffects,
  hasBacklog,
  isAccepting,
  type Ledger,
  type TaskOrder,
  wantsDispatch,
} from "../internal.js";

export type PlanSnapshot = SnapshotFrom<PlanMachine>;

const ignore = (): void => {};

/** Steps a plan's own machine as pure logic: with no actor, no tasks and no bodies. */
export class Driver {
  snapshot: PlanSnapshot;
  now = 0;
  readonly #machine: PlanMachine;
  readonly #scope: AnyActorScope;

  /** `hear` gets each order for a task, by the task's id. */
  constructor(machine: PlanMachine, hear: (task: number, order: TaskOrder) => void) {
    const sendOrders = ({ context }: { context: PlanContext }): void => {
      for (const order of dueEffects(context))
        if (order.kind === "send") hear(order.task, order.event);
    };
    this.#machine = machine.provide({ actions: { sendOrders } });
    const self = { clock: { now: (): number => this.now } };
    const { system } = createEmptyActor();
    const actionExecutor: AnyActorScope["actionExecutor"] = ({ type, info, exec }) => {
      if (type === "sendOrders") exec?.(info, undefined);
    };
    const effects = { actionExecutor, defer: ignore, emit: ignore };
    this.#scope = { self, system, ...effects } as unknown as AnyActorScope;
    this.snapshot = this.#machine.getInitialSnapshot(this.#scope, undefined);
  }

  get ledger(): Ledger {
    return this.snapshot.context.ledger;
  }

  get isActive(): boolean {
    return this.snapshot.status === "active";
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

  /** Sends a check for stalls if a real run would. */
  check(): boolean {
    return this.#sendIf(this.ledger.needsDeadlockCheck, { type: "check" });
  }

  /** Nothing is added to an open plan here, so it is closed once its topics are. */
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
