import type { Actor, AnyActorRef } from "xstate";
import { halt } from "../../../machines/plan/attempts/stopping.js";
import { nextRefill } from "../../../machines/plan/limits/resources.js";
import type { PlanContext } from "../../../machines/plan/plan-context.js";
import { applyRule, hasBacklog } from "../../../machines/plan/plan-context.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import type { PlanMachine } from "../../../machines/plan/plan-machine.js";
import { reportOf } from "../../../machines/plan/reporting/report.js";
import { rules } from "../../../machines/plan/rules.js";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { timeOn } from "../../../machines/plan/state/clock.js";
import type { Ledger } from "../../../machines/plan/state/ledger.js";
import type { FinalStatus, Report, RunStatus } from "../../../machines/plan/state/report-types.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import type { TaskOrder } from "../../../machines/task/task-event.js";
import { clockOf } from "../../../machines/xstate/actor-fields.js";
import { defer } from "../deferred.js";
import type { RunPort, TaskPort } from "../task/task-port.js";
import type { Execute } from "../types/executor.js";
import type { TaskActor } from "../types/task-handle.js";
import { CapacityWaiters } from "./capacity-waiters.js";
import { Notifier } from "./notifier.js";
import { TaskAdder } from "./task-adder.js";
import { TaskDirectory } from "./task-directory.js";
import type { TurnTaker } from "./turn-loop.js";
import { TurnLoop } from "./turn-loop.js";
import type { TurnsHost } from "./turns.js";
import { Turns } from "./turns.js";
import { WindowTimer } from "./window-timer.js";

type FinalReport = Report<Record<string, unknown>, FinalStatus>;

/**
 * The lifecycle of one run: it starts the turns with the plan's actor, runs that actor's effects,
 * and ends the run when the actor is done or stopped. It decides nothing.
 */
export class RunHost implements RunPort, TurnsHost, TurnTaker {
  readonly #loop = new TurnLoop();
  readonly clock: Clock;
  readonly tasks: TaskDirectory;
  readonly notifier = new Notifier(() => this.#loop.request());
  readonly turns: Turns = new Turns(this, () => this.#loop.request());
  readonly capacityWaiters = new CapacityWaiters();
  readonly done = defer<FinalReport>();
  execute: Execute | undefined;
  readonly #adder: TaskAdder;
  readonly #window: WindowTimer;
  /** Set once the plan's actor has started. */
  #stopChild: ((child: AnyActorRef) => void) | undefined;
  /** Set from the moment that the plan's actor stops, and unset if it starts again in time. */
  #stopped: { cause: unknown } | undefined;
  /** The last context of a run whose actor was stopped, which the actor can no longer hold. */
  #halted: PlanContext | undefined;

  constructor(readonly actor: Actor<PlanMachine>) {
    this.clock = clockOf(actor);
    this.tasks = new TaskDirectory(this, actor);
    this.#adder = new TaskAdder(this, this.tasks);
    this.#window = new WindowTimer(this.clock, (at) => this.send({ type: "window.over", at }));
    if (actor.getSnapshot().status === "done") {
      // Restored as ended: its actor never starts, so its tasks are brought to their ends here.
      this.#stopped = { cause: undefined };
      this.#settleTasks(this.context);
      this.#finish();
    }
  }

  get context(): PlanContext {
    return this.#halted ?? this.actor.getSnapshot().context;
  }

  get ledger(): Ledger {
    return this.context.ledger;
  }

  get input(): unknown {
    return this.context.input.value;
  }

  get status(): RunStatus {
    return this.#halted ? "cancelled" : this.actor.getSnapshot().value;
  }

  get isAttached(): boolean {
    return !this.#stopped && !this.#halted;
  }

  get isHalted(): boolean {
    return this.#halted !== undefined;
  }

  get isActive(): boolean {
    return this.isAttached && this.actor.getSnapshot().status === "active";
  }

  now(): number {
    return timeOn(this.clock);
  }

  /** The plan's actor has started, or started again. */
  onStart(stopChild: (child: AnyActorRef) => void): void {
    if (!this.#stopChild) void this.#loop.run(this);
    this.#stopChild = stopChild;
    this.#stopped = undefined;
    this.actor.on("plan", ({ status }) => this.notifier.status(status, this.now()));
    this.actor.send({ type: "flush" });
  }

  /** The plan's actor has stopped. The run ends on the next turn, unless it starts again first. */
  onStop(cause?: unknown): void {
    this.#stopped = { cause };
    this.#loop.request();
  }

  send(event: PlanEvent): void {
    if (this.isActive) this.actor.send(event);
  }

  add(...given: Parameters<RunPort["add"]>): TaskPort {
    return this.#adder.add(...given);
  }

  listen(task: TaskPort, topic: string, listening: boolean): void {
    this.tasks.listen(task, topic, listening);
  }

  runEffects(effects: readonly Effect[], send: (actor: TaskActor, order: TaskOrder) => void): void {
    const { tasks, notifier } = this;
    for (const effect of effects) {
      if (effect.kind === "route") {
        const { event } = effect;
        for (const { actor } of tasks.streamersOf(event.topic)) send(actor, event);
        notifier.topicValue(event.topic, { ...event, row: effect.topic });
        continue;
      }
      if (effect.kind === "create") tasks.ensure(effect.task, effect.spec, effect.attempts);
      const task = tasks.get(effect.task);
      notifier.taskChanged(task.spec.name);
      if (effect.kind === "send") send(task.actor, effect.event);
      else if (effect.kind === "forget") tasks.forget(effect.task);
    }
    this.#loop.request(effects.length);
  }

  /** Takes the turns that are due now. */
  flush(): void {
    if (this.#stopChild) this.#loop.flush(this);
  }

  turn(): boolean {
    if (this.#stopped && !this.#halted) this.#halt(this.#stopped.cause);
    this.turns.take();
    if (this.isActive || (this.#stopped && !this.#halted)) {
      this.#window.set(nextRefill(this.ledger));
      if (!hasBacklog(this.context)) this.capacityWaiters.update(this.ledger.workload);
      return true;
    }
    this.#finish();
    return false;
  }

  needsIdleCheck(): boolean {
    return this.turns.needsDeadlockCheck;
  }

  onIdle(): void {
    this.turns.checkForDeadlocks();
  }

  /** A stopped actor takes no events, so the last rule is applied and its effects are run here. */
  #halt(cause: unknown): void {
    const halted = applyRule(this.context, this.now(), (step) => {
      const ended = this.turns.takeEndings();
      if (ended) rules.applyEndings(step, ended);
      halt(step, cause);
    });
    this.#halted = halted;
    this.#settleTasks(halted);
    this.notifier.status("cancelled", this.now());
  }

  #settleTasks({ outbox }: PlanContext): void {
    this.runEffects(outbox.value.flat(), (actor, order) => actor.send(order));
    for (const { actor } of this.tasks.all()) this.#stopChild?.(actor);
  }

  #finish(): void {
    this.#window.set(undefined);
    this.tasks.refuseExpected();
    this.capacityWaiters.update(0);
    this.notifier.endTurn();
    this.notifier.listeners.clear();
    const report = this.#halted
      ? reportOf(this.ledger, "cancelled")
      : this.actor.getSnapshot().output;
    this.done.resolve(report as FinalReport);
  }
}
