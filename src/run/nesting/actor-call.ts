import type { AnyActorRef } from "xstate";
import type { EndedWork } from "../../../machines/plan/nesting/hooks.js";
import type { PlanError } from "../../../machines/plan/state/plan-error.js";
import { resultsFor } from "../../../machines/plan/state/results.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import type { TaskEvent } from "../../../machines/task/task-event.js";
import type { AttemptPort } from "../task/attempt-port.js";
import type { ActorBody } from "./actor-body.js";
import { checkDepth, depthOf } from "./actor-body.js";
import { followNested, undoErrorIn } from "./follow-nested.js";

/** One call of a body that is a plan, or any other actor. */
export class ActorCall {
  readonly #body: ActorBody;
  #finishesUndos = false;

  constructor(private readonly attempt: AttemptPort) {
    this.#body = attempt.task.spec.run as ActorBody;
  }

  /** An actor is stopped as its task leaves `running`, and nothing more can be known of it. */
  get endsOnAbort(): boolean {
    return !this.#body.plan;
  }

  get #child(): AnyActorRef {
    return (this.attempt.actor.getSnapshot().children as { body: AnyActorRef }).body;
  }

  start(row: TaskRow): void {
    const { attempt } = this;
    const { run, spec } = attempt.task;
    const { plan, logic } = this.#body;
    run.inputReads.readAll(row);
    if (plan && row.checkpoint) {
      // A crash has cut its undos short, and it must not go forwards again.
      this.#finishesUndos = true;
      plan
        .finish(row.checkpoint.value, run.clock, attempt.signal)
        .catch((error) => attempt.fail(error));
      return;
    }
    checkDepth(spec.name, depthOf(attempt.actor));
    const input = { input: run.input, results: resultsFor(run.ledger, row) };
    attempt.actor.send({ type: "body.spawn", logic, input });
    if (plan && !attempt.isOver)
      followNested(attempt.task, this.#child, (event) => attempt.send(event));
  }

  abort(reason: Error): void {
    if (this.#child) this.#body.plan?.cancel(this.#child, reason);
  }

  receive(event: TaskEvent): void {
    const { attempt } = this;
    const { plan } = this.#body;
    if (event.type === "xstate.error.actor.body") attempt.fail(event.error);
    if (event.type !== "xstate.done.actor.body") return;
    try {
      attempt.succeed(plan ? plan.resultsOf(this.#child) : event.output);
    } catch (error) {
      attempt.fail(error);
    }
  }

  /** A nested plan that has ended as failed or cancelled has run its own undos. */
  workAfter(error: unknown): EndedWork {
    const { plan } = this.#body;
    if (!plan) return {};
    const undoError = undoErrorIn((error as PlanError | undefined)?.report);
    return {
      ...(this.#finishesUndos && { finishedUndos: true }),
      ...(undoError && { undoError }),
      ...(this.attempt.task.spec.undo === plan.undo && { leftNoWork: true }),
    };
  }
}
