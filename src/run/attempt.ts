import type { Ending } from "../../machines/plan/attempts.js";
import { rowNamed, taskAt } from "../../machines/plan/ledger.js";
import { PlanError } from "../../machines/plan/plan-error.js";
import { describeValue, quote } from "../../machines/plan/wording.js";
import type { BodyEvent } from "../../machines/task/task-event.js";
import type { CancelReason } from "../../machines/task/task-state.js";
import type { BodyContext } from "./body-context.js";
import { askRetry } from "./decision.js";
import { declaredTopic } from "./declared.js";
import { Reader } from "./reader.js";
import { resultsFor } from "./results.js";
import { cancelledError, type TaskPort } from "./task-port.js";
import { type StopTimer, startTimer } from "./timer.js";

/** One call of a body, with its signal, its reads and its timer. */
export class Attempt {
  readonly #task: TaskPort;
  readonly #number: number;
  #controller: AbortController | undefined;
  #reader: Reader | undefined;
  /** Stops the timeout, or after an abort the grace. */
  #stopTimer: StopTimer | undefined;
  #abortReason: CancelReason | Error | undefined;
  #called = false;
  #over = false;

  constructor(task: TaskPort, number: number) {
    this.#task = task;
    this.#number = number;
  }

  // The controller and the reader are made on first use: most bodies need neither, and together
  // they would cost a fifth of a task.

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      if (this.#abortReason) this.#controller.abort(this.#whyOver());
    }
    return this.#controller.signal;
  }

  get reader(): Reader {
    const task = this.#task;
    this.#reader ??= new Reader({
      source: (topic) => rowNamed(task.run.ledger, topic),
      request: (topic, read, from) =>
        this.#send({ type: "body.read", task: task.spec.name, topic, read, from }),
      withdraw: (read) => this.#send({ type: "body.withdraw", task: task.spec.name, read }),
      listen: (topic, listening) => task.run.listen(task, topic, listening),
    });
    if (this.#over || this.#abortReason) this.#reader.close(this.#whyOver());
    return this.#reader;
  }

  /** Calls the body, unless the plan has changed its mind since it gave the order. */
  call(): void {
    const { run, spec, id } = this.#task;
    const row = taskAt(run.ledger, id);
    if (row?.phase !== "working" || this.#abortReason || !run.isLive) return;
    this.#called = true;
    this.#stopTimer = startTimer(run.clock, spec.timeout, () => this.#timeOut());
    const body = spec.run as (context: BodyContext) => unknown;
    try {
      const returned = body(this.#context(resultsFor(run.ledger, row)));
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
    const { run, spec } = this.#task;
    const abandon = (): void => this.#end({ task: spec.name, state: "abandoned" });
    this.#abortReason = reason;
    if (!this.#called) abandon();
    if (this.#over) return;
    this.#stopTimer?.();
    this.#stopTimer = startTimer(run.clock, run.ledger.fixed.plan.grace, abandon);
    this.#reader?.close(this.#whyOver());
    this.#controller?.abort(this.#whyOver());
  }

  /** Stops listening to the body. */
  drop(): void {
    if (this.#over) return;
    this.#over = true;
    this.#stopTimer?.();
    this.#reader?.close(this.#whyOver());
  }

  #whyOver(): Error {
    const { name } = this.#task.spec;
    const reason = this.#abortReason;
    if (!reason) return new PlanError("cancelled", `Task ${quote(name)} ended during a read.`);
    this.#abortReason = reason instanceof Error ? reason : cancelledError(name, reason);
    return this.#abortReason;
  }

  #context(results: Record<string, unknown>): BodyContext {
    const { run, spec } = this.#task;
    const { name } = spec;
    const attempt = this;
    return {
      name,
      input: run.input,
      results,
      get signal(): AbortSignal {
        return attempt.signal;
      },
      attempt: this.#number,
      get: (local) => {
        try {
          return this.reader.get(declaredTopic(spec, "read", local));
        } catch (error) {
          return Promise.reject(error);
        }
      },
      stream: (local) => this.reader.stream(declaredTopic(spec, "read", local)),
      publish: (local, value) => {
        const topic = declaredTopic(spec, "publish", local);
        this.#send({ type: "body.publish", task: name, topic, value });
      },
      progress: (fraction) => {
        if (typeof fraction !== "number" || Number.isNaN(fraction)) {
          const problem = `takes a number from 0 to 1, but got ${describeValue(fraction)}`;
          throw new PlanError("invalid-plan", `Task ${quote(name)}: \`progress\` ${problem}.`);
        }
        const progress = Math.min(1, Math.max(0, fraction));
        this.#send({ type: "body.progress", task: name, progress });
      },
    };
  }

  #send(event: BodyEvent): void {
    if (!this.#over && !this.#abortReason && this.#task.run.isLive) this.#task.actor.send(event);
  }

  #succeed(result: unknown): void {
    this.#end({ task: this.#task.spec.name, state: "done", result });
  }

  #fail(error: unknown): void {
    const { spec } = this.#task;
    const ignored = this.#over || this.#abortReason;
    const setback = ignored ? { error } : askRetry(spec, error, this.#number);
    this.#end({ task: spec.name, state: "failed", ...setback });
  }

  #timeOut(): void {
    const { name, timeout } = this.#task.spec;
    const reason = new PlanError("timeout", `Task ${quote(name)} timed out after ${timeout} ms.`);
    const setback = askRetry(this.#task.spec, reason, this.#number);
    this.#task.run.send({ type: "body.timedOut", task: name, reason, ...setback });
  }

  #end(ending: Ending): void {
    if (this.#over) return;
    this.drop();
    this.#task.run.postEnding(ending);
  }
}
