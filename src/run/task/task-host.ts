import type { AnyActorRef } from "xstate";
import type { Explanation } from "../../../machines/plan/reporting/explain.js";
import { rerunCountOf } from "../../../machines/plan/reruns/record.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { keepsProgress } from "../../../machines/plan/state/rows.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import { taskNameOf } from "../../../machines/plan/state/spec.js";
import type { TaskEvent, TaskOrder } from "../../../machines/task/task-event.js";
import type { TaskContext } from "../../../machines/task/task-machine.js";
import type { CancelReason, Outcome, TaskState } from "../../../machines/task/task-state.js";
import { createUnlistedChild } from "../../../machines/xstate/child-actors.js";
import type { AsyncContext } from "../async-context.js";
import type { BodyCount } from "../body-count.js";
import { type Deferred, defer } from "../deferred.js";
import { Timer } from "../timer.js";
import type { BlockedPeriod, TaskChange } from "../types/changes.js";
import type { TaskActor } from "../types/task-handle.js";
import { Attempt } from "./attempt.js";
import { EFFECTS, type TaskEffects, taskLogic } from "./task-logic.js";
import { cancelledError, NO_ROW, type RunPort, type TaskPort } from "./task-port.js";

/** A task that retries for ever drops its earliest attempts from its history. */
const CHANGES_PER_ATTEMPT = 3;
const LONGEST_HISTORY = 100 * CHANGES_PER_ATTEMPT + 1;

const NEVER_BLOCKED: readonly BlockedPeriod[] = [];
const MOST_BLOCKED_PERIODS = 100;

function outcomeOf(state: unknown, { result, error, reason }: TaskContext): Outcome | undefined {
  if (state === "done") return { state, result };
  if (state === "failed") return { state, error };
  return state === "cancelled" ? { state, reason: reason as CancelReason } : undefined;
}

/**
 * One task's actor, and the effects of its chart. It keeps no state of the task but its history.
 */
export class TaskHost implements TaskPort, TaskEffects {
  actor: TaskActor;
  history: TaskChange[];
  reruns = 0;
  id = NO_ROW;
  asyncContext: AsyncContext | undefined;
  lastRow: TaskRow | undefined;
  nested: AnyActorRef | undefined;
  blocked: readonly BlockedPeriod[] = NEVER_BLOCKED;
  #attempt: Attempt | undefined;
  #deadline: Timer | undefined;
  #backoff: Timer | undefined;
  #result: (Deferred<unknown> & { isSettled?: true }) | undefined;

  constructor(
    readonly run: RunPort,
    private readonly parent: AnyActorRef,
    public spec: TaskSpec,
    attempts: number,
    row?: TaskRow,
  ) {
    this.history = [this.#change("waiting", attempts)];
    this.actor = this.#createActor(attempts, row);
  }

  /** Gives the task a new actor, and returns the old one, whose changes are no longer announced. */
  replaceActor(spec: TaskSpec, attempts: number, reruns: number, staysDone = false): TaskActor {
    const replaced = this.actor;
    this.#deadline?.stop();
    this.spec = spec;
    this.reruns = reruns;
    this.nested = undefined;
    if (this.#result?.isSettled) this.#result = undefined;
    this.actor = this.#createActor(attempts, this.row);
    if (staysDone) return replaced;
    this.blocked = NEVER_BLOCKED;
    this.history = [this.#change("waiting", attempts)];
    this.run.notifier.taskState(this, this.history[0] as TaskChange, undefined);
    return replaced;
  }

  get outcome(): Outcome | undefined {
    const { value, context } = this.actor.getSnapshot();
    return this.#isOutdated ? undefined : outcomeOf(value, context);
  }

  /** Whether it has been rerun, and the effect that replaces its actor is still to come. */
  get #isOutdated(): boolean {
    return rerunCountOf(this.row) > this.reruns;
  }

  get row(): TaskRow | undefined {
    return taskAt(this.run.ledger, this.id) ?? this.lastRow;
  }

  get isUncalled(): boolean {
    return this.#attempt?.isCalled === false;
  }

  get isOrphan(): boolean {
    return !this.run.isAttached;
  }

  /** What an executor says that its body waits for. */
  get waitsFor(): string | undefined {
    return this.#attempt?.work?.waitsFor;
  }

  get bodies(): BodyCount | undefined {
    return this.#attempt?.bodies;
  }

  get inside(): Omit<Explanation, "state"> | undefined {
    return this.#attempt?.inside;
  }

  result(): Promise<unknown> {
    if (this.#isOutdated && this.#result?.isSettled) this.#result = undefined;
    this.#result ??= defer();
    this.#settleResult(this.outcome);
    return this.#result.promise;
  }

  /** Records the periods in which the body is blocked on a read. */
  beforeOrder(order: TaskOrder): void {
    if (order.type === "task.block") {
      const period = { from: this.run.now(), to: undefined, source: undefined };
      this.blocked = [...this.blocked.slice(1 - MOST_BLOCKED_PERIODS), period];
      return;
    }
    const last = this.blocked.at(-1);
    if (!last || order.type === "topic.event") return;
    if (order.type === "topic.answer") last.source ??= order.topic;
    else last.to ??= this.run.now();
  }

  announce(actor: AnyActorRef, state: TaskState, context: TaskContext): void {
    if (actor !== this.actor) return;
    const { history } = this;
    const change = this.#change(state, context.attempts);
    // A task that a refresh has given another result was done already.
    const isRepeated = state === "done" && history.at(-1)?.state === state;
    if (!isRepeated && history.push(change) > LONGEST_HISTORY)
      history.splice(1, CHANGES_PER_ATTEMPT);
    if (taskNameOf(this.spec) === this.spec.name)
      this.run.notifier.taskState(this, change, context.result);
    if (this.#deadline && outcomeOf(state, context)) this.#deadline.stop();
    if (this.#result && !this.#isOutdated) this.#settleResult(outcomeOf(state, context));
  }

  watchDeadline(delay: number): void {
    const miss = (): void => this.run.send({ type: "deadline.over", task: this.spec.name });
    this.#deadline?.stop();
    this.#deadline = new Timer(this.run.clock, delay, miss);
  }

  askWhen(): void {
    this.run.turns.postWhen(this);
  }

  startBackoff(event: TaskEvent): void {
    if (event.type !== "task.retry" || event.delay <= 0) return;
    const wake = (): void => this.run.send({ type: "backoff.over", task: this.spec.name });
    this.#backoff = new Timer(this.run.clock, event.delay, wake);
  }

  clearBackoff(): void {
    this.#backoff?.stop();
    this.#backoff = undefined;
  }

  startBody(attempt: number): void {
    this.#attempt = new Attempt(this, attempt);
    this.run.turns.postCall(this.#attempt);
  }

  abortBody(event: TaskEvent): void {
    if (event.type === "task.abort") this.#attempt?.abort(event.reason);
  }

  dropBody(): void {
    this.#attempt?.drop();
    this.#attempt = undefined;
  }

  tellBody(event: TaskEvent): void {
    this.#attempt?.receive(event);
  }

  #createActor(attempts: number, row: TaskRow | undefined): TaskActor {
    const { name } = this.spec;
    const progress = row && keepsProgress(row) ? row.progress : 0;
    const actor = createUnlistedChild(this.parent, taskLogic, name, { name, attempts, progress });
    return Object.assign(actor, { [EFFECTS]: this }).start();
  }

  #change(state: TaskState, attempts: number): TaskChange {
    return { type: "task", name: this.spec.name, state, attempts, at: this.run.now() };
  }

  #settleResult(outcome: Outcome | undefined): void {
    if (!outcome || !this.#result) return;
    this.#result.isSettled = true;
    if (outcome.state === "done") this.#result.resolve(outcome.result);
    else if (outcome.state === "failed") this.#result.reject(outcome.error);
    else this.#result.reject(cancelledError(this.spec.name, outcome.reason));
  }
}
