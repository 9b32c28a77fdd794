import type { Actor, AnyActorScope } from "xstate";
import type { Ending } from "../../../machines/plan/attempts/attempts.js";
import { wantsDispatch } from "../../../machines/plan/attempts/dispatch.js";
import { halt } from "../../../machines/plan/attempts/stopping.js";
import type { Decision } from "../../../machines/plan/dependencies/readiness.js";
import { nextRefill } from "../../../machines/plan/limits/resources.js";
import { applyRule, hasBacklog, type PlanContext } from "../../../machines/plan/plan-context.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import type { PlanMachine } from "../../../machines/plan/plan-machine.js";
import { reportOf } from "../../../machines/plan/reporting/report.js";
import { rules } from "../../../machines/plan/rules.js";
import { type Clock, clockOf, timeOn } from "../../../machines/plan/state/clock.js";
import { type Ledger, taskAt } from "../../../machines/plan/state/ledger.js";
import type { FinalStatus, Report, RunStatus } from "../../../machines/plan/state/report-types.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import type { TaskOrder } from "../../../machines/task/task-event.js";
import { defer } from "../deferred.js";
import { Listeners } from "../listeners.js";
import { askWhen } from "../task/callbacks.js";
import { resultsFor } from "../task/results.js";
import type { RunPort, TaskActor, TaskChange, TaskPort } from "../task/task-port.js";
import type { Execute } from "../types/executor.js";
import { CapacityWaiters } from "./capacity-waiters.js";
import { Tally } from "./tally.js";
import { Adder } from "./task-adder.js";
import { TaskDirectory } from "./task-directory.js";
import { Pump, type Pumped } from "./turn-loop.js";
import { WindowTimer } from "./window-timer.js";

/** A change of the run's status. */
export interface PlanChange {
  type: "plan";
  status: RunStatus;
  /** When, on the run's clock. */
  at: number;
}

type FinalReport = Report<Record<string, unknown>, FinalStatus>;

/** A value for a topic's listeners. A name that is forgotten and used again has another `row`. */
export interface ValueNotice {
  row: number;
  index: number;
  value: unknown;
}

/** Listeners to a topic are kept under this key, apart from those to `task` and `plan`. */
export const topicKey = (topic: string): string => `topic ${topic}`;

/**
 * The live side of one run. It decides nothing: it carries out the plan's orders, and brings the
 * plan the news from bodies and timers.
 */
export class RunHost implements RunPort, Pumped {
  readonly clock: Clock;
  readonly tasks: TaskDirectory;
  readonly listeners = new Listeners();
  readonly tally = new Tally();
  readonly vacancies = new CapacityWaiters();
  readonly done = defer<FinalReport>();
  execute: Execute | undefined;
  readonly #pump = new Pump();
  readonly #adder: Adder;
  readonly #window: WindowTimer;
  #scope: AnyActorScope | undefined;
  /** Set from the moment that the plan's actor stops, and unset if it starts again in time. */
  #stopped: { cause: unknown } | undefined;
  /** The last context of a run whose actor was stopped, which the actor can no longer hold. */
  #halted: PlanContext | undefined;
  #endings: Ending[] = [];
  #questions: TaskPort[] = [];
  #calls: { call(): void }[] = [];

  constructor(readonly actor: Actor<PlanMachine>) {
    this.clock = clockOf(actor);
    this.tasks = new TaskDirectory(this, actor);
    this.#adder = new Adder(this, this.tasks);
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

  get isLive(): boolean {
    return !this.#stopped && !this.#halted;
  }

  get isHalted(): boolean {
    return this.#halted !== undefined;
  }

  get isActive(): boolean {
    return this.isLive && this.actor.getSnapshot().status === "active";
  }

  now(): number {
    return timeOn(this.clock);
  }

  /** The plan's actor has started, or started again. */
  onStart(scope: AnyActorScope): void {
    if (!this.#scope) void this.#pump.run(this);
    this.#scope = scope;
    this.#stopped = undefined;
    this.actor.on("plan", ({ status }) => this.#announceStatus(status));
    this.actor.send({ type: "flush" });
  }

  /** The plan's actor has stopped. The run ends on the next turn, unless it starts again first. */
  onStop(cause?: unknown): void {
    this.#stopped = { cause };
    this.#pump.wake();
  }

  send(event: PlanEvent): void {
    if (this.isActive) this.actor.send(event);
  }

  add(...given: Parameters<RunPort["add"]>): TaskPort {
    return this.#adder.add(...given);
  }

  carryOut(effects: readonly Effect[], send: (actor: TaskActor, event: TaskOrder) => void): void {
    for (const order of effects) {
      if (order.kind === "send") send(this.tasks.get(order.task).actor, order.event);
      else if (order.kind === "create") this.tasks.ensure(order.task, order.spec, order.attempts);
      else if (order.kind === "forget") this.tasks.forget(order.task);
      else {
        const { event } = order;
        for (const { actor } of this.tasks.streamersOf(event.topic)) send(actor, event);
        this.#postValue(event.topic, { row: order.topic, index: event.index, value: event.value });
      }
    }
    this.#pump.wake(effects.length);
  }

  wake(): void {
    this.#pump.wake();
  }

  /** Takes the turns that are due now. */
  flush(): void {
    if (this.#scope) this.#pump.flush(this);
  }

  postEnding(ending: Ending): void {
    this.#endings.push(ending);
    this.#pump.wake();
  }

  /** The endings that have arrived and that the plan has not been told of. */
  takeEndings(): Extract<PlanEvent, { type: "bodies.ended" }> | undefined {
    if (this.#endings.length === 0) return undefined;
    return { type: "bodies.ended", endings: this.#endings.splice(0) };
  }

  postQuestion(task: TaskPort): void {
    this.#questions.push(task);
  }

  postCall(attempt: { call(): void }): void {
    this.#calls.push(attempt);
  }

  announce(row: number, change: TaskChange, value: unknown): void {
    if (change.state === "done") this.#postValue(change.name, { row, index: 0, value });
    this.listeners.post("task", change);
  }

  listen(task: TaskPort, topic: string, listening: boolean): void {
    this.tasks.listen(task, topic, listening);
  }

  /** News first, then the listeners, and only when all that is in does anything new start. */
  turn(): boolean {
    if (this.#stopped && !this.#halted) this.#halt(this.#stopped.cause);
    if (this.#isUnheard()) this.send({ type: "dispatch", endings: this.#endings.splice(0) });
    else this.#hearThenDispatch();
    if (this.#calls.length > 0) for (const attempt of this.#calls.splice(0)) attempt.call();
    this.#announceChange();
    if (this.isActive || (this.#stopped && !this.#halted)) {
      this.#window.set(nextRefill(this.ledger));
      if (!hasBacklog(this.context)) this.vacancies.update(this.ledger.workload);
      return true;
    }
    this.#finish();
    return false;
  }

  wantsQuiet(): boolean {
    return this.ledger.needsDeadlockCheck && !hasBacklog(this.context);
  }

  onQuiet(): void {
    this.#sendEndings();
    this.send({ type: "check" });
  }

  /** Whether one ending is all the news, and no listener could act on it. That saves a transition. */
  #isUnheard(): boolean {
    const isOnlyNews = this.#endings.length === 1 && this.#questions.length === 0;
    return isOnlyNews && this.listeners.isEmpty && !hasBacklog(this.context);
  }

  #hearThenDispatch(): void {
    this.#sendEndings();
    if (this.#questions.length > 0) this.#askWhens();
    this.listeners.deliver();
    if (hasBacklog(this.context)) this.send({ type: "flush" });
    else if (this.#questions.length + this.#endings.length === 0 && wantsDispatch(this.ledger)) {
      this.send({ type: "dispatch" });
    }
  }

  #postValue(topic: string, notice: ValueNotice): void {
    this.listeners.post(topicKey(topic), notice);
  }

  #sendEndings(): void {
    const news = this.takeEndings();
    if (news) this.send(news);
  }

  #askWhens(): void {
    const decisions: Decision[] = [];
    for (const { id, spec } of this.#questions.splice(0)) {
      const row = taskAt(this.ledger, id);
      if (row?.phase !== "deciding") continue;
      decisions.push(askWhen(spec, this.input, resultsFor(this.ledger, row)));
    }
    this.send({ type: "when.decided", decisions });
  }

  /** Delivers all notices, the last of which says, once for the turn, that something has changed. */
  #announceChange(): void {
    this.listeners.post("change", { type: "change" });
    this.listeners.deliver();
  }

  #announceStatus(status: RunStatus): void {
    const change: PlanChange = { type: "plan", status, at: this.now() };
    this.listeners.post("plan", change);
    this.#pump.wake();
  }

  /** A stopped actor takes no events, so the last rule is applied and carried out here. */
  #halt(cause: unknown): void {
    const halted = applyRule(this.context, this.now(), (step) => {
      const news = this.takeEndings();
      if (news) rules.applyEndings(step, news);
      halt(step, cause);
    });
    this.#halted = halted;
    this.#settleTasks(halted);
    this.#announceStatus("cancelled");
  }

  #settleTasks({ outbox }: PlanContext): void {
    this.carryOut(outbox.value.flat(), (actor, event) => actor.send(event));
    for (const { actor } of this.tasks.all()) this.#scope?.stopChild(actor);
  }

  #finish(): void {
    this.#window.set(undefined);
    this.tasks.refuseExpected();
    this.vacancies.update(0);
    this.#announceChange();
    this.listeners.clear();
    const report = this.#halted
      ? reportOf(this.ledger, "cancelled")
      : this.actor.getSnapshot().output;
    this.done.resolve(report as FinalReport);
  }
}
