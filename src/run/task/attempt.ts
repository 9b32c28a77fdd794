import type { AnyActorRef } from "xstate";
import type { Ending } from "../../../machines/plan/attempts/attempts.js";
import { rowNamed, taskAt } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import { quote } from "../../../machines/plan/state/wording.js";
import type { BodyEvent, TaskEvent } from "../../../machines/task/task-event.js";
import type { CancelReason } from "../../../machines/task/task-state.js";
import { type StopTimer, startTimer } from "../timer.js";
import type { Work } from "../types/executor.js";
import type { BodyContext } from "../types/task-definition.js";
import { type AttemptPort, createBodyContext } from "./body-context.js";
import { askRetry } from "./callbacks.js";
import { type ActorBody, checkDepth, depthOf } from "./nesting.js";
import { Reader } from "./reader.js";
import { resultsFor } from "./results.js";
import { cancelledError, type TaskPort } from "./task-port.js";

/** One call of a body, with its signal, its reads and its timer. */
export class Attempt implements AttemptPort {
  /** What an executor says that the body waits for. */
  waitsFor: string | undefined;
  #controller: AbortController | undefined;
  #reader: Reader | undefined;
  /** Stops the timeout, or after an abort the grace. */
  #stopTimer: StopTimer | undefined;
  #abortReason: CancelReason | Error | undefined;
  #called = false;
  #over = false;

  constructor(
    readonly task: TaskPort,
    readonly number: number,
  ) {}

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
      if (this.#abortReason) this.#controller.abort(this.#endReason());
    }
    return this.#controller.signal;
  }

  get reader(): Reader {
    const task = this.task;
    this.#reader ??= new Reader({
      source: (topic) => rowNamed(task.run.ledger, topic),
      request: (topic, read, from) =>
        this.send({ type: "body.read", task: task.spec.name, topic, read, from }),
      withdraw: (read) => this.send({ type: "body.withdraw", task: task.spec.name, read }),
      listen: (topic, listening) => task.run.listen(task, topic, listening),
    });
    if (this.#over || this.#abortReason) this.#reader.close(this.#endReason());
    return this.#reader;
  }

  /** Calls the body, unless the task was aborted since it was started. */
  call(): void {
    const { run, spec, id, actor } = this.task;
    const row = taskAt(run.ledger, id);
    if (row?.phase !== "working" || this.#abortReason || !run.isAttached) return;
    this.#called = true;
    const body = spec.run as ((context: BodyContext) => unknown) | ActorBody;
    const results = resultsFor(run.ledger, row);
    try {
      if (typeof body !== "function") {
        this.#begin();
        checkDepth(spec.name, depthOf(actor));
        actor.send({ type: "body.spawn", logic: body.logic, input: { input: run.input, results } });
        return;
      }
      const context = createBodyContext(this, results);
      if (run.execute?.(this.#asWork(context, row.priority))) return;
      this.#begin();
      const returned = body(context);
      if (typeof (returned as PromiseLike<unknown>)?.then !== "function") this.#succeed(returned);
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
    if (!this.#called || (isActor && !this.#nestedPlan)) abandon();
    if (this.#over) return;
    this.#stopTimer?.();
    this.#stopTimer = startTimer(run.clock, run.ledger.constants.plan.grace, abandon);
    this.#reader?.close(this.#endReason());
    this.#controller?.abort(this.#endReason());
    this.#nestedPlan?.cancel(this.#child, this.#endReason());
  }

  /** Takes in what the task's chart passes on: a read's answer, or the end of a body that is an actor. */
  receive(event: TaskEvent): void {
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
    this.#stopTimer?.();
    this.#reader?.close(this.#endReason());
  }

  #begin(): void {
    const { run, spec } = this.task;
    this.#stopTimer ??= startTimer(run.clock, spec.timeout, () => this.#timeOut());
  }

  #asWork(context: BodyContext, priority: number): Work {
    const setWait = (what: string | undefined): void => {
      if (this.#over || this.#abortReason) return;
      if (what === undefined) this.#begin();
      else {
        this.#stopTimer?.();
        this.#stopTimer = undefined;
      }
      if (what !== this.waitsFor) this.task.run.notifier.taskChanged(this.task.spec.name);
      this.waitsFor = what;
    };
    return {
      context,
      priority,
      waitFor: setWait,
      begin: () => setWait(undefined),
      succeed: (result) => this.#succeed(result),
      fail: (error) => this.#fail(error),
    };
  }

  get #nestedPlan(): ActorBody["plan"] {
    const { run } = this.task.spec;
    return typeof run === "function" ? undefined : (run as ActorBody).plan;
  }

  get #child(): AnyActorRef {
    return (this.task.actor.getSnapshot().children as { body: AnyActorRef }).body;
  }

  #endReason(): Error {
    const { name } = this.task.spec;
    const reason = this.#abortReason;
    if (!reason) return new PlanError("cancelled", `Task ${quote(name)} ended during a read.`);
    this.#abortReason = reason instanceof Error ? reason : cancelledError(name, reason);
    return this.#abortReason;
  }

  send(event: BodyEvent): void {
    const { task } = this;
    if (this.#over || this.#abortReason || !task.run.isAttached) return;
    if (event.type === "body.progress") task.run.notifier.taskChanged(task.spec.name);
    task.actor.send(event);
  }

  #succeed(result: unknown): void {
    this.#end({ task: this.task.spec.name, state: "done", result });
  }

  #fail(error: unknown): void {
    const { spec } = this.task;
    const ignored = this.#over || this.#abortReason;
    const failure = ignored ? { error } : askRetry(spec, error, this.number);
    this.#end({ task: spec.name, state: "failed", ...failure });
  }

  #timeOut(): void {
    const { name, timeout } = this.task.spec;
    const reason = new PlanError("timeout", `Task ${quote(name)} timed out after ${timeout} ms.`);
    const failure = askRetry(this.task.spec, reason, this.number);
    this.task.run.send({ type: "body.timedOut", task: name, reason, ...failure });
  }

  #end(ending: Ending): void {
    if (this.#over) return;
    this.drop();
    this.task.run.turns.postEnding(ending);
  }
}
