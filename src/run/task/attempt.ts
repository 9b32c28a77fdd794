import { attemptsUsed } from "../../../machines/plan/calls/hooks.js";
import type { Explanation } from "../../../machines/plan/reporting/explain.js";
import type { Ending } from "../../../machines/plan/state/attempt-records.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import { resultsFor } from "../../../machines/plan/state/results.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { isUndo } from "../../../machines/plan/state/rows.js";
import { nestedPlanOf, shownNameOf, taskNameOf } from "../../../machines/plan/state/spec.js";
import { looksLikePromise } from "../../../machines/plan/state/structures/record.js";
import { isError, isThenable } from "../../../machines/plan/state/value-kinds.js";
import { quote } from "../../../machines/plan/state/wording.js";
import { undoArguments } from "../../../machines/plan/undo/undo.js";
import type { BodyEvent, TaskEvent } from "../../../machines/task/task-event.js";
import type { CancelReason } from "../../../machines/task/task-state.js";
import { BodyCount } from "../body-count.js";
import { afterIdleMicrotasks } from "../idle-microtasks.js";
import { ActorCall } from "../nesting/actor-call.js";
import { NestedCall } from "../nesting/nested-call.js";
import { Timer } from "../timer.js";
import { Reader } from "../topics/reader.js";
import type { TaskActor } from "../types/task-handle.js";
import type { AttemptPort } from "./attempt-port.js";
import { createBodyContext } from "./body-context.js";
import { askRetry, mayHaveWorked } from "./callbacks.js";
import type { OfferedWork } from "./offer-work.js";
import { offerWork } from "./offer-work.js";
import { cancelledError, type TaskPort } from "./task-port.js";

/** The `AbortController` of some phone runtimes drops the reason. */
function abortWith(controller: AbortController, reason: Error): void {
  if (!("reason" in controller.signal)) Object.assign(controller.signal, { reason });
  controller.abort(reason);
}

/** One call of a body, with its signal and its timer. Each kind of body has a record of its own. */
export class Attempt implements AttemptPort {
  callNumber = 0;
  isCalled = false;
  /** The task may get a new actor while this body is still ending. */
  readonly actor: TaskActor;
  /** Set if an executor was offered the body. */
  work: OfferedWork | undefined;
  /** Set if a pool may have to wait for it to end, after its run has stopped. */
  readonly bodies: BodyCount | undefined;
  #isCounted = false;
  #actorCall: ActorCall | undefined;
  #reader: Reader | undefined;
  #controller: AbortController | undefined;
  /** The timeout, or after an abort the grace. */
  #timer: Timer | undefined;
  #abortReason: CancelReason | Error | undefined;
  #over = false;
  /** Set while the run has stopped waiting for a body that has an `undo`, and it has not ended. */
  #isAbandoned = false;
  /** An `undo` gets the input as the call started, so that is what its body gets too. */
  readonly #inputVersion: unknown;

  constructor(
    readonly task: TaskPort,
    readonly number: number,
  ) {
    this.actor = task.actor;
    const outer = task.run.parent?.bodies;
    if (outer || task.run.limits?.pools) this.bodies = new BodyCount(outer);
    if (task.spec.undo) this.#inputVersion = task.run.inputReads.version;
  }

  get isAborted(): boolean {
    return this.#abortReason !== undefined;
  }

  /** What it waits for inside, if its body is a plan. */
  get inside(): Omit<Explanation, "state"> | undefined {
    return this.#actorCall?.explain();
  }

  get isOver(): boolean {
    return this.#over;
  }

  // The controller and the reader are made on first use: most bodies need neither, and together
  // they would cost a fifth of a task.

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      if (this.#abortReason) abortWith(this.#controller, this.#endReason());
    }
    return this.#controller.signal;
  }

  get reader(): Reader {
    this.#reader ??= new Reader(this.task, (event) => this.send(event));
    if (this.#over || this.#abortReason) this.#reader.close(this.#endReason());
    return this.#reader;
  }

  /** Calls the body, unless the task was aborted since it was started. */
  call(isStored = false): void {
    const { task } = this;
    const { run } = task;
    const row = taskAt(run.ledger, task.id);
    if (row?.phase !== "working" || this.#abortReason || this.#over || !run.isAttached) return;
    if (!isStored && run.journal?.mustPrecede(task)) {
      run.journal.whenStored(() => run.turns.postCall({ task, call: () => this.call(true) }));
      return;
    }
    this.isCalled = true;
    this.callNumber = row.lastCall;
    try {
      if (typeof task.spec.run === "function") this.#callFunction(row);
      else {
        this.startTimeout();
        this.#actorCall = new (nestedPlanOf(task.spec) ? NestedCall : ActorCall)(this);
        this.#actorCall.start(row);
      }
    } catch (error) {
      this.fail(error);
    }
    // Counting from after the call keeps a pool's rate true as the bodies see it.
    run.limits?.pools?.onCall(task.id);
  }

  #callFunction(row: TaskRow): void {
    const { run, spec } = this.task;
    const results = resultsFor(run.ledger, row);
    this.#isCounted = true;
    this.bodies?.add(1);
    const context = run.inputReads.attach(
      createBodyContext(this, results, row),
      row,
      this.#inputVersion,
    );
    const undo = isUndo(row)
      ? { ...undoArguments(run.ledger, row), signal: this.signal, attempt: this.number }
      : undefined;
    if (run.execute && (!undo || run.execute.takesUndos)) {
      this.work = offerWork(this, context, row.priority, undo);
      if (run.execute(this.work.offered)) return;
    }
    this.startTimeout();
    const returned = (spec.run as (context: object) => unknown)(undo ?? context);
    if (!isThenable(returned) || looksLikePromise(returned)) this.succeed(returned);
    else {
      Promise.resolve(returned).then(
        (result) => this.succeed(result),
        (error) => this.fail(error),
      );
    }
  }

  abort(reason: CancelReason | Error): void {
    this.#abortReason = reason;
    if (!this.isCalled) this.withdraw();
    if (this.#over) return;
    this.clearTimeout();
    if (this.#actorCall) this.#actorCall.abort(this.#endReason());
    else this.startGrace(() => this.abandon());
    this.#reader?.close(this.#endReason());
    if (this.#controller) abortWith(this.#controller, this.#endReason());
  }

  /** With no grace, a body still has the microtasks that it takes to act on its signal. */
  startGrace(onOver: () => void): void {
    const { clock, ledger } = this.task.run;
    const { grace } = ledger.constants.plan;
    if (grace > 0) this.#timer = new Timer(clock, grace, onOver);
    else void afterIdleMicrotasks(() => this.#over).then(onOver);
  }

  abandon(): void {
    const { name, undo } = this.task.spec;
    if (this.#over) return;
    this.#isAbandoned = !!undo && !this.#actorCall;
    this.#end({ task: name, state: "abandoned", ...(this.#isAbandoned && { isAtWork: true }) });
  }

  /**
   * Takes in what the task's chart passes on: a read's answer, or the end of a body that is an
   * actor.
   */
  receive(event: TaskEvent): void {
    // A body that reads a result relies on it as a dependent does.
    const { journal } = this.task.run;
    if (event.type === "topic.answer" && journal?.postpone(() => this.reader.receive(event)))
      return;
    if (event.type === "topic.event" || event.type === "topic.answer") this.reader.receive(event);
    else this.#actorCall?.receive(event);
  }

  /** Stops listening to the body. */
  drop(): void {
    if (this.#over) return;
    this.#over = true;
    this.#timer?.stop();
    this.#reader?.close(this.#endReason());
  }

  startTimeout(): void {
    const { run, spec } = this.task;
    if (spec.timeout === Infinity) return;
    this.#timer ??= new Timer(run.clock, spec.timeout, () => this.#timeOut());
  }

  clearTimeout(): void {
    this.#timer?.stop();
    this.#timer = undefined;
  }

  #endReason(): Error {
    const { name } = this.task.spec;
    const reason = this.#abortReason;
    if (!reason) return new PlanError("cancelled", `Task ${quote(name)} ended during a read.`);
    this.#abortReason = isError(reason) ? reason : cancelledError(name, reason);
    return this.#abortReason;
  }

  send(event: BodyEvent): void {
    const { task } = this;
    const isIgnored = this.#abortReason && event.type !== "body.checkpoint";
    if (this.#over || isIgnored || !task.run.isAttached) return;
    if (event.type === "body.progress" || event.type === "body.stream")
      task.run.notifier.taskChanged(task.spec.name);
    task.run.batcher?.send();
    this.actor.send(event);
  }

  succeed(result: unknown): void {
    const { run, spec } = this.task;
    this.#uncount();
    if (this.#over) {
      this.#endLate(result);
      return;
    }
    try {
      if (!this.#abortReason && spec.undoes === undefined)
        run.journal?.check(result, "result", taskNameOf(spec));
      this.#end({ task: spec.name, state: "done", result });
    } catch (error) {
      this.reportWork(result);
      this.#end({ task: spec.name, state: "failed", error });
    }
  }

  fail(error: unknown): void {
    const { spec } = this.task;
    this.#uncount();
    if (this.#over) this.#endLate(undefined);
    else if (this.#abortReason) this.#end({ task: spec.name, state: "failed", error });
    else {
      const worked = mayHaveWorked(spec, error) && { mayHaveWorked: true as const };
      this.#end({ task: spec.name, state: "failed", ...this.#askRetry(error), ...worked });
    }
  }

  /** Tells the plan of work that the call's ending will not show. */
  reportWork(result: unknown, isCalledAgain = false): void {
    const { run, spec } = this.task;
    if (this.#over || !(spec.undo || isCalledAgain)) return;
    run.send({ type: "body.worked", task: spec.name, result, isCalledAgain });
  }

  /** An executor has lost the call, and may make it again from its checkpoint. */
  markLost(): void {
    const { run, spec } = this.task;
    if (this.#over || !(spec.undo || this.#reader)) return;
    run.send({ type: "body.worked", task: spec.name, result: undefined, isLost: true });
    this.#reader?.buffered.reset();
  }

  #uncount(): void {
    if (this.#isCounted) this.bodies?.add(-1);
    this.#isCounted = false;
  }

  #endLate(result: unknown): void {
    if (!this.#isAbandoned) return;
    this.#isAbandoned = false;
    const { run, spec } = this.task;
    run.turns.postEnding({ task: spec.name, state: "late", call: this.callNumber, result });
  }

  #askRetry(error: unknown): { error: unknown; retryIn?: number } {
    const { spec, row } = this.task;
    return askRetry(spec, error, this.number, row ? attemptsUsed(row) : this.number);
  }

  #timeOut(): void {
    const { name, timeout } = this.task.spec;
    const reason = new PlanError(
      "timeout",
      `Task ${quote(shownNameOf(this.task.spec))} timed out after ${timeout} ms.`,
    );
    const failure = this.#askRetry(reason);
    this.task.run.send({ type: "body.timedOut", task: name, reason, ...failure });
  }

  /** Ends an aborted attempt whose body was never called. */
  withdraw(): void {
    this.#uncount();
    this.#end({ task: this.task.spec.name, state: "abandoned", leftNoWork: true });
  }

  #end(ending: Ending): void {
    if (this.#over) return;
    this.drop();
    this.task.run.turns.postEnding(
      this.#actorCall ? { ...ending, ...this.#actorCall.ending } : ending,
    );
  }
}
