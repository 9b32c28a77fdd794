import type { AnyActorRef } from "xstate";
import type { Ending } from "../../../machines/plan/attempts/attempts.js";
import { resultsFor } from "../../../machines/plan/dependencies/results.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { looksLikePromise } from "../../../machines/plan/state/structures/record.js";
import { isError, isThenable } from "../../../machines/plan/state/value-kinds.js";
import { quote } from "../../../machines/plan/state/wording.js";
import type { BodyEvent, TaskEvent } from "../../../machines/task/task-event.js";
import type { CancelReason } from "../../../machines/task/task-state.js";
import { Timer } from "../timer.js";
import type { Work } from "../types/executor.js";
import type { BodyContext, UndoContext } from "../types/task-definition.js";
import type { TaskActor } from "../types/task-handle.js";
import { type AttemptPort, createBodyContext } from "./body-context.js";
import { askRetry } from "./callbacks.js";
import { followNested, undoErrorIn } from "./follow-nested.js";
import { type ActorBody, checkDepth, depthOf } from "./nesting.js";
import { Reader } from "./reader.js";
import { cancelledError, type TaskPort } from "./task-port.js";
import { createUndoContext } from "./undo-context.js";

/** The `AbortController` of some phone runtimes drops the reason. */
function abortWith(controller: AbortController, reason: Error): void {
  if (!("reason" in controller.signal)) Object.assign(controller.signal, { reason });
  controller.abort(reason);
}

/** One call of a body, with its signal, its reads and its timer. */
export class Attempt implements AttemptPort {
  /** What an executor says that the body waits for. */
  waitsFor: string | undefined;
  callNumber = 0;
  /** The task may get a new actor while this body is still ending. */
  readonly #actor: TaskActor;
  #controller: AbortController | undefined;
  #reader: Reader | undefined;
  /** The timeout, or after an abort the grace. */
  #timer: Timer | undefined;
  #abortReason: CancelReason | Error | undefined;
  isCalled = false;
  #isStored = false;
  #finishesUndos = false;
  #over = false;

  constructor(
    readonly task: TaskPort,
    readonly number: number,
  ) {
    this.#actor = task.actor;
  }

  get isAborted(): boolean {
    return this.#abortReason !== undefined;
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
  call(): void {
    const { run, spec, id } = this.task;
    const row = taskAt(run.ledger, id);
    if (row?.phase !== "working" || this.#abortReason || this.#over || !run.isAttached) return;
    // After a crash, the store must know that the work may have happened, and when it began.
    if (
      run.journal &&
      !this.#isStored &&
      (spec.undo || spec.deadline < Infinity || run.journal.reliesOnUnstored(id))
    ) {
      this.#isStored = true;
      run.journal.whenStored(() => run.turns.postCall(this));
      return;
    }
    this.isCalled = true;
    this.callNumber = row.calls;
    this.#callBody(row);
    // Counting from after the call keeps a pool's rate true as the bodies see it.
    run.pools?.onCall(id);
  }

  #callBody(row: TaskRow): void {
    const { run, spec } = this.task;
    const actor = this.#actor;
    const body = spec.run as ((context: BodyContext) => unknown) | ActorBody;
    const results = resultsFor(run.ledger, row);
    try {
      if (typeof body !== "function") {
        this.#begin();
        run.inputReads.readAll(row);
        if (body.plan && row.checkpoint) {
          // A crash has cut its undos short, and it must not go forwards again.
          this.#finishesUndos = true;
          body.plan
            .finish(row.checkpoint.value, run.clock, this.signal)
            .catch((error) => this.#fail(error));
          return;
        }
        checkDepth(spec.name, depthOf(actor));
        actor.send({ type: "body.spawn", logic: body.logic, input: { input: run.input, results } });
        if (body.plan && !this.#over)
          followNested(this.task, this.#child, (event) => this.send(event));
        return;
      }
      const context = run.inputReads.attach(createBodyContext(this, results, row), row);
      const undo = row.undoOf === undefined ? undefined : createUndoContext(this.task, context);
      const execute = !undo || run.execute?.takesUndos ? run.execute : undefined;
      if (execute?.(this.#asWork(context, row.priority, undo))) return;
      this.#begin();
      const returned = body((undo as never) ?? context);
      if (!isThenable(returned) || looksLikePromise(returned)) this.#succeed(returned);
      else {
        Promise.resolve(returned).then(
          (result) => this.#succeed(result),
          (error) => this.#fail(error),
        );
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  abort(reason: CancelReason | Error): void {
    const { run, spec } = this.task;
    const abandon = (): void => this.#end({ task: spec.name, state: "abandoned" });
    this.#abortReason = reason;
    const isActor = typeof spec.run !== "function";
    // An actor is stopped as its task leaves `running`, and nothing more can be known of it.
    if (!this.isCalled) this.#endUncalled();
    else if (isActor && !this.#nestedPlan) abandon();
    if (this.#over) return;
    this.#timer?.stop();
    this.#timer = new Timer(run.clock, run.ledger.constants.plan.grace, abandon);
    this.#reader?.close(this.#endReason());
    if (this.#controller) abortWith(this.#controller, this.#endReason());
    if (this.#child) this.#nestedPlan?.cancel(this.#child, this.#endReason());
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
    else if (event.type === "xstate.error.actor.body") this.#fail(event.error);
    else if (event.type === "xstate.done.actor.body") {
      try {
        this.#succeed(this.#nestedPlan ? this.#nestedPlan.resultsOf(this.#child) : event.output);
      } catch (error) {
        this.#fail(error);
      }
    }
  }

  /** Stops listening to the body. */
  drop(): void {
    if (this.#over) return;
    this.#over = true;
    this.#timer?.stop();
    this.#reader?.close(this.#endReason());
  }

  #begin(): void {
    const { run, spec } = this.task;
    if (spec.timeout === Infinity) return;
    this.#timer ??= new Timer(run.clock, spec.timeout, () => this.#timeOut());
  }

  #asWork(context: BodyContext, priority: number, undo: UndoContext | undefined): Work {
    const setWait = (what: string | undefined): void => {
      if (this.#over || this.#abortReason) return;
      if (what === undefined) this.#begin();
      else {
        this.#timer?.stop();
        this.#timer = undefined;
      }
      if (what !== this.waitsFor)
        this.task.run.notifier.taskChanged(this.task.spec.undoes ?? this.task.spec.name);
      this.waitsFor = what;
    };
    return {
      context,
      priority,
      waitFor: setWait,
      begin: () => setWait(undefined),
      ...(undo && { undo }),
      withdraw: () => this.#abortReason && this.#endUncalled(),
      markLost: () => this.#reportWork(undefined),
      succeed: (result) => this.#succeed(result),
      fail: (error) => this.#fail(error),
    };
  }

  get #nestedPlan(): ActorBody["plan"] {
    const { run } = this.task.spec;
    return typeof run === "function" ? undefined : (run as ActorBody).plan;
  }

  get #child(): AnyActorRef {
    return (this.#actor.getSnapshot().children as { body: AnyActorRef }).body;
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
    if (event.type === "body.publish") task.run.journal?.check(event.value, "event", event.topic);
    if (event.type === "body.checkpoint")
      task.run.journal?.check(event.value, "checkpoint", event.task);
    if (event.type === "body.progress" || event.type === "body.stream")
      task.run.notifier.taskChanged(task.spec.name);
    this.#actor.send(event);
  }

  #succeed(result: unknown): void {
    const { run, spec } = this.task;
    if (this.#over) {
      if (this.#abortReason) this.#reportWork(result);
      return;
    }
    try {
      if (!this.#abortReason && spec.undoes === undefined)
        run.journal?.check(result, "result", spec.name);
      this.#end({ task: spec.name, state: "done", result });
    } catch (error) {
      this.#reportWork(result);
      this.#end({ task: spec.name, state: "failed", error });
    }
  }

  /** Tells the plan of work that no result of the task will show, for its `undo`. */
  #reportWork(result: unknown): void {
    const { run, spec } = this.task;
    if (spec.undo) run.send({ type: "body.worked", task: spec.name, result });
  }

  #fail(error: unknown): void {
    const { spec } = this.task;
    const ignored = this.#over || this.#abortReason;
    const failure = ignored ? { error } : askRetry(spec, error, this.number);
    // A nested plan that has ended as failed or cancelled has run its own undos.
    const isUndone = this.#nestedPlan && spec.undo === this.#nestedPlan.undo;
    const undoError = this.#nestedPlan && undoErrorIn((error as PlanError | undefined)?.report);
    this.#end({
      task: spec.name,
      state: "failed",
      ...failure,
      ...(this.#finishesUndos && { finishedUndos: true }),
      ...(undoError && { undoError }),
      ...(isUndone && { leftNoWork: true }),
    });
  }

  #timeOut(): void {
    const { name, timeout } = this.task.spec;
    const reason = new PlanError("timeout", `Task ${quote(name)} timed out after ${timeout} ms.`);
    const failure = askRetry(this.task.spec, reason, this.number);
    this.task.run.send({ type: "body.timedOut", task: name, reason, ...failure });
  }

  #endUncalled(): void {
    this.#end({ task: this.task.spec.name, state: "abandoned", leftNoWork: true });
  }

  #end(ending: Ending): void {
    if (this.#over) return;
    this.drop();
    this.task.run.turns.postEnding(ending);
  }
}
