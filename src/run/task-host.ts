import { type AnyActorRef, createActor } from "xstate";
import type { TaskSpec } from "../../machines/plan/spec.js";
import type { TaskEvent } from "../../machines/task/task-event.js";
import type { TaskContext } from "../../machines/task/task-machine.js";
import type { CancelReason, Outcome, TaskState } from "../../machines/task/task-state.js";
import { Attempt } from "./attempt.js";
import { type Deferred, defer } from "./deferred.js";
import { EFFECTS, type TaskEffects, taskLogic } from "./task-logic.js";
import {
  cancelledError,
  NO_ROW,
  type RunPort,
  type TaskActor,
  type TaskPort,
} from "./task-port.js";
import { type StopTimer, startTimer } from "./timer.js";

/** The live side of one task: its actor, and the effects of its chart. */
export class TaskHost implements TaskPort, TaskEffects {
  readonly actor: TaskActor;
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
    const actor = createActor(taskLogic, { id: name, parent, input: { name, attempts } });
    this.actor = Object.assign(actor, { [EFFECTS]: this }).start();
  }

  get isOrphan(): boolean {
    return !this.run.isLive;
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
    this.run.announce(this, state, attempts, result);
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

  #settleResult(): void {
    const { outcome } = this;
    if (!outcome || !this.#result) return;
    if (outcome.state === "done") this.#result.resolve(outcome.result);
    else if (outcome.state === "failed") this.#result.reject(outcome.error);
    else this.#result.reject(cancelledError(this.spec.name, outcome.reason));
  }
}
