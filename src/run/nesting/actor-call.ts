import type { AnyActorRef } from "xstate";
import type { Explanation } from "../../../machines/plan/reporting/explain.js";
import type { Ending } from "../../../machines/plan/state/attempt-records.js";
import { resultsFor } from "../../../machines/plan/state/results.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import type { TaskEvent } from "../../../machines/task/task-event.js";
import type { AttemptPort } from "../task/attempt-port.js";
import type { ActorBody } from "./actor-body.js";
import { checkDepth, depthOf } from "./actor-body.js";

/** One call of a body that is an actor. */
export class ActorCall {
  constructor(protected readonly attempt: AttemptPort) {}

  /** What the call adds to its ending. */
  get ending(): Pick<Ending, "undoError"> {
    return {};
  }

  protected get body(): ActorBody {
    return this.attempt.task.spec.run as ActorBody;
  }

  protected get child(): AnyActorRef | undefined {
    return (this.attempt.actor.getSnapshot().children as { body?: AnyActorRef }).body;
  }

  start(row: TaskRow): void {
    const { run } = this.attempt.task;
    run.inputReads.readAll(row);
    this.spawn({ input: run.input, results: resultsFor(run.ledger, row) });
  }

  /** An actor is stopped as its task leaves `running`, and nothing more can be known of it. */
  abort(_reason: Error): void {
    this.attempt.abandon();
  }

  receive(event: TaskEvent): void {
    if (event.type === "xstate.error.actor.body") this.attempt.fail(event.error);
    else if (event.type === "xstate.done.actor.body") this.finish(event.output);
  }

  /** What it waits for inside, if that is known. */
  explain(): Omit<Explanation, "state"> | undefined {
    return undefined;
  }

  protected finish(output: unknown): void {
    this.attempt.succeed(output);
  }

  protected spawn(input: object): void {
    const { actor, task } = this.attempt;
    checkDepth(task.spec.name, depthOf(actor));
    actor.send({ type: "body.spawn", logic: this.body.logic, input });
  }
}
