import type { Actor, AnyActorRef } from "xstate";
import { isAtRest } from "../../../machines/plan/attempts/dispatch.js";
import { halt } from "../../../machines/plan/ending/stop.js";
import type { PlanContext } from "../../../machines/plan/plan-context.js";
import { applyRule, dueEffects, hasBacklog } from "../../../machines/plan/plan-context.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import type { PlanMachine } from "../../../machines/plan/plan-machine.js";
import { reportOf } from "../../../machines/plan/reporting/report.js";
import { rules } from "../../../machines/plan/rules.js";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { momentOn, timeOn } from "../../../machines/plan/state/clock.js";
import type { Ledger } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { FinalStatus, Report, RunStatus } from "../../../machines/plan/state/report-types.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import { clockOf, parentOf } from "../../../machines/xstate/actor-fields.js";
import type { ActorControls } from "../../../machines/xstate/lifecycle.js";
import { captureContext, hasRequestScopes } from "../async-context.js";
import { defer } from "../deferred.js";
import { HostLimits } from "../limits/host-limits.js";
import { InputReads } from "../reruns/input-reads.js";
import type { Journal, NestedHost, ParentPort, RunPort, TaskPort } from "../task/task-port.js";
import { Batcher, sendAllBatches } from "../topics/batcher.js";
import type { Execute } from "../types/executor.js";
import type { Run } from "../types/run.js";
import { Conditions } from "./conditions.js";
import type { EffectsHost, SendOrder } from "./effects.js";
import { runEffect } from "./effects.js";
import { Notifier } from "./notifier.js";
import { RequestWatch } from "./request-watch.js";
import { TaskAdder } from "./task-adder.js";
import { TaskDirectory } from "./task-directory.js";
import type { TurnTaker } from "./turn-loop.js";
import { TurnLoop } from "./turn-loop.js";
import type { TurnsHost } from "./turns.js";
import { Turns } from "./turns.js";

type FinalReport = Report<Record<string, unknown>, FinalStatus>;

/**
 * The lifecycle of one run: it starts the turns with the plan's actor, runs that actor's effects,
 * and ends the run when the actor is done or stopped. It decides nothing.
 */
export class RunHost implements RunPort, EffectsHost, TurnsHost, TurnTaker {
  #loop = new TurnLoop(this);
  readonly clock: Clock;
  readonly tasks: TaskDirectory;
  readonly #adder: TaskAdder;
  readonly notifier = new Notifier(() => this.#loop.request());
  readonly turns: Turns = new Turns(this, () => this.#loop.request());
  readonly conditions = new Conditions();
  done = defer<FinalReport>();
  startContext = captureContext();
  hasFinished = false;
  isReadOnly = false;
  execute: Execute | undefined;

  // Each feature keeps its own state. All but the first are absent in a run that has no use for them.

  readonly inputReads: InputReads;
  readonly limits: HostLimits | undefined;
  readonly batcher: Batcher | undefined;
  readonly requests: RequestWatch | undefined;
  journal: Journal | undefined;
  parent: ParentPort | undefined;
  resting: Set<NestedHost> | undefined;

  /** Set once the plan's actor has started. */
  #controls: ActorControls | undefined;
  /** Set from the moment that the plan's actor stops, and unset if it starts again in time. */
  #stopped: { cause: unknown } | undefined;
  /** The last context of a run whose actor was stopped, which the actor can no longer hold. */
  #halted: PlanContext | undefined;

  constructor(
    readonly actor: Actor<PlanMachine>,
    readonly runOf: (actor: AnyActorRef) => Run,
  ) {
    this.clock = clockOf(actor);
    this.tasks = new TaskDirectory(this, actor);
    this.inputReads = new InputReads(this);
    if (hasRequestScopes && !this.clock.now)
      this.requests = new RequestWatch(this, () => this.#loop.takeOver());
    this.#adder = new TaskAdder(this, this.tasks);
    const { resources, topics } = this.ledger.constants.plan;
    if (resources.size > 0) this.limits = new HostLimits(this);
    if (topics.size > 0 && [...topics.values()].some(({ buffer }) => buffer))
      this.batcher = new Batcher(this);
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
  onStart(controls: ActorControls): void {
    if (!this.#controls) this.startContext = captureContext();
    this.#loop.start();
    this.#controls = controls;
    this.#stopped = undefined;
    this.actor.on("plan", ({ status }) => this.notifier.status(status, this.now()));
    this.actor.send({ type: "flush" });
  }

  /** Takes a halted run up again from its actor's snapshot, which is from before the halt. */
  restart(): void {
    this.#halted = undefined;
    this.hasFinished = false;
    this.#loop = new TurnLoop(this);
    this.done = defer();
    this.actor.send({ type: "restart" });
    this.notifier.status(this.status, this.now());
  }

  /** The plan's actor has stopped. The run ends on the next turn, unless it starts again first. */
  onStop(cause?: unknown): void {
    this.#stopped = { cause };
    this.#loop.request();
  }

  awaited<Value>(promise: Promise<Value>): Promise<Value> {
    this.requests?.watchPromise(promise);
    return promise;
  }

  send(event: PlanEvent): void {
    this.checkWritable();
    this.batcher?.send();
    if (this.isActive) this.actor.send(event);
  }

  sendOrThrow(event: PlanEvent): void {
    this.batcher?.send();
    const before = this.context;
    this.send(event);
    const { context } = this;
    if (context !== before && context.refusal) throw context.refusal.value;
  }

  /** Whether no task can do more until something comes from outside. */
  get isAtRest(): boolean {
    return !this.#loop.isDue && this.hasNothingToDo;
  }

  get hasNothingToDo(): boolean {
    const resting = [...(this.resting ?? [])].filter((it) => it.isActive && it.isAtRest).length;
    const mayGrant = (): boolean => !!this.limits?.pools?.mayGrant();
    return isAtRest(this.ledger, this.status === "paused", mayGrant, resting);
  }

  until(key: string, isMet: () => boolean): Promise<void> {
    const isOver = this.hasFinished || this.isReadOnly || isMet();
    return isOver ? Promise.resolve() : this.awaited(this.conditions.until(key, isMet));
  }

  /** Shows the run as its first snapshot has it, for good. Its actor never starts. */
  makeReadOnly(): void {
    this.isReadOnly = true;
    if (this.#stopped) return;
    this.#stopped = { cause: undefined };
    this.#settleTasks(this.context);
    this.done.reject(
      new PlanError("closed", "A run from `readRun` that had not ended never does. Read it again."),
    );
  }

  checkWritable(): void {
    if (this.isReadOnly)
      throw new PlanError(
        "closed",
        "A run from `readRun` takes no commands. Use `openRun` to change it.",
      );
  }

  add(...given: Parameters<RunPort["add"]>): TaskPort {
    this.checkWritable();
    const task = this.#loop.measure(() => this.#adder.add(...given));
    this.requests?.watchTask(task);
    return task;
  }

  hostOf(run: Run): RunHost {
    return hostOfRun(run);
  }

  taskOf(row: TaskRow): TaskPort {
    return this.tasks.ofRow(row);
  }

  /** Asks for a turn, because something that the plan does not know of has changed. */
  wake(): void {
    this.#loop.request();
  }

  listen(task: TaskPort, topic: string, listening: boolean): void {
    this.tasks.listen(task, topic, listening);
  }

  /** Once the transition is over, runs the effects that are due, and tells of a refusal. */
  onRuleApplied(context: PlanContext, event: PlanEvent): void {
    const { defer: afterTransition, sendTo, emit } = this.#controls as ActorControls;
    afterTransition(() => {
      try {
        this.#runEffects(dueEffects(context), sendTo);
      } catch (error) {
        this.onStop(error);
        throw error;
      }
      this.parent?.onChange();
      const error = context.refusal?.value;
      if (!error) return;
      if (event.type === "task.added") this.tasks.refuse(event.spec.value, error);
      emit({ type: "refused", error });
    });
  }

  #runEffects(effects: readonly Effect[], send: SendOrder): void {
    for (const effect of effects) {
      runEffect(this, effect, send);
      const order = effect.kind === "send" ? effect.event : undefined;
      if (order?.type === "task.retry" && order.delay === 0) this.#loop.countRetry();
    }
    this.#loop.request(effects.length);
  }

  /** Takes the turns that are due now. */
  flush(): void {
    sendAllBatches();
    if (!this.turns.isCalling) this.#loop.flush();
  }

  turn(isFlush: boolean): boolean {
    // Listeners must not see the context of whoever happened to wake the run.
    this.startContext.runNow(() => {
      if (this.#stopped && !this.#halted) this.#halt(this.#stopped.cause);
      this.parent?.passOnInput();
      this.turns.take(isFlush);
      this.parent?.onChange();
      this.journal?.afterTurn();
      this.limits?.afterTurn(isFlush);
    });
    if (this.isActive || (this.#stopped && !this.#halted)) {
      if (!hasBacklog(this.context)) this.conditions.check(false);
      return true;
    }
    this.#finish();
    return false;
  }

  needsIdleCheck(): boolean {
    return this.turns.isCheckDue;
  }

  onIdle(): void {
    this.turns.checkForDeadlocks();
  }

  /** A stopped actor takes no events, so the last rule is applied and its effects are run here. */
  #halt(cause: unknown): void {
    const halted = applyRule(this.context, momentOn(this.clock), (step) => {
      const ended = this.turns.takeEndings();
      if (ended) rules.applyEndings(step, ended);
      halt(step, cause);
    });
    this.#halted = halted;
    this.#settleTasks(halted);
    this.notifier.status("cancelled", this.now());
  }

  #settleTasks({ outbox }: PlanContext): void {
    this.#runEffects(outbox.value.flat(), (actor, order) => actor.send(order));
    for (const { actor } of this.tasks.all()) this.#controls?.stopChild(actor);
  }

  #finish(): void {
    this.hasFinished = true;
    this.tasks.refuseExpected();
    this.limits?.close();
    this.conditions.check(true);
    this.notifier.endTurn();
    // Its parent may start it again.
    if (!this.#halted || !parentOf(this.actor)) this.notifier.listeners.clear();
    const report = this.#halted
      ? reportOf(this.ledger, "cancelled")
      : this.actor.getSnapshot().output;
    this.done.resolve(report as FinalReport);
  }
}

/** A run's handle holds its host under this key, which both builds of the package know. */
export const HOST = Symbol.for("planchart.host");

export const hostOfRun = (run: Pick<Run, "status">): RunHost => Reflect.get(run, HOST);
