import { type AnyActorRef, createActor } from "xstate";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import type { TaskEvent } from "../../../machines/task/task-event.js";
import type { TaskContext } from "../../../machines/task/task-machine.js";
import type { CancelReason, Outcome, TaskState } from "../../../machines/task/task-state.js";
import { type Deferred, defer } from "../deferred.js";
import { type StopTimer, startTimer } from "../timer.js";
import { Attempt } from "./attempt.js";
import { EFFECTS, type TaskEffects, taskLogic } from "./task-logic.js";
import {
  cancelledError,
  NO_ROW,
  type RunPort,
  type TaskActor,
  type TaskChange,
  type TaskPort,
} from "./task-port.js";

/** A task that retries for ever drops its earliest attempts from its history. */
const CHANGES_PER_ATTEMPT = 3;
const LONGEST_HISTORY = 100 * CHANGES_PER_ATTEMPT + 1;

/** The live side of one task: its actor, and the effects of its chart. */
export class TaskHost implements TaskPort, TaskEffects {
  readonly actor: TaskActor;
  readonly history: TaskChange[];
  id = NO_ROW;
  outcome: Outcome | undefined;
  #attempt: Attempt | undefined;
  #stopBackoff: StopTimer | undefined;
  #result: Deferred<unknown> | undefined;

  constructor(
    readonly run: RunPort,
    parent: AnyActorRef,
    readonly spec: TaskSpec,
    attempts: number,
  ) {
    // `spawnChild` would copy the parent's whole `children` map for every task.
    const { name } = spec;
    this.history = [this.#change("waiting", attempts)];
    const actor = createActor(taskLogic, { id: name, parent, input: { name, attempts } });
    this.actor = Object.assign(actor, { [EFFECTS]: this }).start();
  }

  get isOrphan(): boolean {
    return !this.run.isLive;
  }

  /** What an executor says that its body waits for. */
  get waitsFor(): string | undefined {
    return this.#attempt?.waitsFor;
  }

  result(): Promise<unknown> {
    this.#result ??= defer();
    this.#settleResult();
    return this.#result.promise;
  }

  announce(state: TaskState, { attempts, result, error, reason }: TaskContext): void {
    if (state === "done") this.outcome = { state, result };
    else if (state === "failed") this.outcome = { state, error };
    else if (state === "cancelled") this.outcome = { state, reason: reason as CancelReason };
    const { history } = this;
    const change = this.#change(state, attempts);
    this.run.tally.move(this, (history.at(-1) as TaskChange).state, state);
    if (history.push(change) > LONGEST_HISTORY) history.splice(1, CHANGES_PER_ATTEMPT);
    this.run.announce(this.id, change, result);
    this.#settleResult();
  }

  askWhen(): void {
    this.run.postQuestion(this);
  }

  startBackoff(event: TaskEvent): void {
    if (event.type !== "task.retry" || event.delay <= 0) return;
    const wake = (): void => this.run.send({ type: "backoff.over", task: this.spec.name });
    this.#stopBackoff = startTimer(this.run.clock, event.delay, wake);
  }

  clearBackoff(): void {
    this.#stopBackoff?.();
    this.#stopBackoff = undefined;
  }

  startBody(attempt: number): void {
    this.#attempt = new Attempt(this, attempt);
    this.run.postCall(this.#attempt);
  }

  abortBody(event: TaskEvent): void {
    if (event.type === "task.abort") this.#attempt?.abort(event.reason);
  }

  dropBody(): void {
    this.#attempt?.drop();
    this.#attempt = undefined;
  }

  tellBody(event: TaskEvent): void {
    this.#attempt?.hear(event);
  }

  #change(state: TaskState, attempts: number): TaskChange {
    return { type: "task", name: this.spec.name, state, attempts, at: this.run.now() };
  }

  #settleResult(): void {
    const { outcome } = this;
    if (!outcome || !this.#result) return;
    if (outcome.state === "done") this.#result.resolve(outcome.result);
    else if (outcome.state === "failed") this.#result.reject(outcome.error);
    else this.#result.reject(cancelledError(this.spec.name, outcome.reason));
  }
}
