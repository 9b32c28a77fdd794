import type { BodyContext, Report, Run, RunOptions } from "../../index.js";
import {
  describeError,
  isAccepting,
  type Ledger,
  openReadsOf,
  prepareRun,
  quote,
  rowAt,
  rowNamed,
  type TaskSpec,
  taskNamed,
} from "../../internal.js";
import { ConditionWaiter } from "../condition-waiter.js";
import { readsOf, without } from "../model/attempt-activity.js";
import {
  abortedEnding,
  externalEvent,
  injectedFailure,
  injectedTimeout,
  isAboutToDecide,
  type Model,
  rowOf,
} from "../model/model.js";
import { isDecision, isOfUndo, type PathStep } from "../model/model-event.js";
import { undoesItself } from "../model/model-machine.js";
import { type ModelState, reportOfState } from "../model/model-state.js";
import { quiet } from "../quiet.js";
import { BodyProxy } from "./body-proxy.js";
import { differences, ReplayError } from "./replay-error.js";
import { withStubBodies } from "./stub-bodies.js";

/** A step that has just been taken on a real run. */
export type ReplayedStep<Results = Record<string, unknown>> = PathStep & {
  index: number;
  run: Run;
  report: Report<Results>;
};

export interface ReplayOptions<Input = unknown, Results = Record<string, unknown>> {
  /** The run's input. Default: the one given to `explorePlan`. */
  input?: Input | undefined;
  /** Called, and awaited, once the run has started and before the first step. */
  onStart?: ((run: Run) => unknown) | undefined;
  /** Called, and awaited, after each step. What it throws ends the replay. */
  onStep?: ((step: ReplayedStep<Results>) => unknown) | undefined;
  /** The value that each external topic is fed. Default: `undefined`. */
  events?: Readonly<Record<string, unknown>> | undefined;
  /** How long to wait for a real body to reach its step, or to end once aborted, in real ms. Default: 2000. */
  timeout?: number | undefined;
  /** An XState inspection observer or function. */
  inspect?: RunOptions["inspect"];
}

const DEFAULT_TIMEOUT = 2000;

const attemptKey = (task: string, isUndo: boolean): string => `${isUndo} ${task}`;

/** One replay of one path. */
export class Replay {
  /** The latest attempt of each task and of each undo, by `attemptKey`. */
  readonly #attempts = new Map<string, BodyProxy>();
  /** What bodies have done otherwise than the path. That is no fault while the states stay the same. */
  readonly #deviations = new Set<string>();
  readonly #waiter = new ConditionWaiter();
  readonly #run: Run;
  #state: ModelState;
  /** How many steps have been taken. */
  #taken = 0;
  #lastStep: PathStep | undefined;

  constructor(
    private readonly model: Model,
    private readonly steps: readonly PathStep[],
    private readonly options: ReplayOptions,
  ) {
    this.#state = model.initial;
    const { constants } = model.initial.snapshot.context.ledger;
    const machine = withStubBodies(constants, {
      run: (spec, context) => this.#startAttempt(spec, context),
      when: (task) =>
        steps.some(
          (step) => step.task === task && /wanted|keyed/.test(step.kind) && !isOfUndo(step),
        ),
      key: (task, resource) => this.#keyOf(task, resource),
      retries: () => this.#lastStep?.kind !== "gave-up",
    });
    // The path says when a timeout or a backoff ends, so no timer of the run ever fires.
    const clock = { now: () => this.#state.now, setTimeout: () => 0, clearTimeout(): void {} };
    const { input, inspect } = options;
    this.#run = prepareRun(machine, constants.plan.id, { input, inspect, clock }).start();
  }

  async play(): Promise<Report> {
    const { steps, options } = this;
    const run = this.#run;
    try {
      await this.#settleAndCompare();
      await options.onStart?.(run);
      for (const [index, step] of steps.entries()) {
        // The answers of `when` came with the step before, since a run asks for them at once.
        if (index === this.#taken) {
          // A callback may have given the run a command.
          this.#compare();
          await this.#take(step);
          await this.#settleAndCompare();
        }
        await options.onStep?.({ ...step, index, run, report: run.report() });
      }
      return run.report();
    } finally {
      run.actor.stop();
      await run.done;
      await this.#endAborted();
    }
  }

  get #ledger(): Ledger {
    return this.#run.actor.getSnapshot().context.ledger;
  }

  get #timeout(): number {
    return this.options.timeout ?? DEFAULT_TIMEOUT;
  }

  /** A task's key function is asked for its body, and again for its undo. */
  #keyOf(task: string, resource: string): string {
    const isUndo = !!taskNamed(this.#ledger, task)?.outcome;
    const step = this.steps.find(
      (it) => it.kind === "keyed" && it.task === task && isOfUndo(it) === isUndo,
    );
    return step?.kind === "keyed" ? (step.keys[resource] as string) : "";
  }

  /** The real body is left out of an attempt that is to fail, unless its events are needed. */
  #startAttempt(spec: TaskSpec, context: BodyContext): Promise<unknown> {
    const { streams } = this.model;
    const attempt = new BodyProxy(spec, context, readsOf(spec, streams), {
      isBuffered: (topic) => !!this.#ledger.constants.plan.topics.get(topic)?.buffer,
      onChange: () => this.#waiter.notify(),
      onStream: (topic) => {
        if (streams.includes(topic) || rowNamed(this.#ledger, topic)?.kind !== "topic") return;
        const advice = "list that topic in the `streams` of `explorePlan`";
        this.#noteDeviation(spec.name, `streams ${quote(topic)}: ${advice}`);
      },
    });
    const key = attemptKey(spec.name, spec.undoes !== undefined);
    this.#attempts.set(key, attempt);
    const next = this.steps
      .slice(this.#taken)
      .filter((step) => step.task !== undefined && attemptKey(step.task, isOfUndo(step)) === key)
      .find(({ kind }) => !/reads|wanted|keyed|retried/.test(kind));
    if (next?.kind !== "failed" && next?.kind !== "gave-up") attempt.call();
    return attempt.outcome;
  }

  async #take(step: PathStep): Promise<void> {
    const perform = await this.#prepare(step);
    this.#state = this.model.next(this.#state, step);
    this.#taken++;
    this.#lastStep = step;
    perform();
  }

  /** Waits until a step can be taken on the run, and gives what takes it. */
  async #prepare(step: PathStep): Promise<() => void> {
    const { actor } = this.#run;
    if (step.task === undefined) {
      const events = new Map(Object.entries(this.options.events ?? {}));
      const value = "topic" in step ? events.get(step.topic) : undefined;
      return () => actor.send(externalEvent(this.#ledger, step, value));
    }
    const task = rowOf(this.#ledger, step).name;
    const attempt = this.#attempts.get(attemptKey(step.task, isOfUndo(step))) as BodyProxy;
    switch (step.kind) {
      case "reads":
        return () => {
          for (const topic of step.topics) attempt.read(topic, this.model.streams.includes(topic));
        };
      case "publishes": {
        const missing = (): string[] => without(step.topics, attempt.heldTopics);
        await this.#waitFor(step, attempt, () => missing().length === 0);
        for (const topic of missing())
          this.#noteDeviation(task, `did not publish to ${quote(topic)}`);
        return () => {
          for (const topic of step.topics) attempt.release(topic);
        };
      }
      case "done":
        await this.#waitFor(step, attempt, () => false);
        for (const topic of without(attempt.heldTopics, attempt.spec.resultTo))
          this.#noteDeviation(task, `published to ${quote(topic)}, which the path leaves out`);
        return () => attempt.succeed();
      case "retried":
        return () => actor.send({ type: "backoff.over", task });
      case "missed-deadline":
        return () => actor.send({ type: "deadline.over", task });
      case "timed-out": {
        const error = injectedTimeout(task);
        const retryIn = attempt.spec.retry.delay;
        return () => actor.send({ type: "body.timedOut", task, error, reason: error, retryIn });
      }
      default: {
        const { error } = attempt.thrown ?? { error: injectedFailure(task) };
        attempt.abort(error);
        await this.#waitForAborted([attempt]);
        return () => attempt.end({ ok: false, error });
      }
    }
  }

  /** Lets the run do what it does by itself, as the model does, and then compares the two. */
  async #settleAndCompare(): Promise<void> {
    for (; isDecision(this.steps[this.#taken]); this.#taken++) {
      this.#state = this.model.next(this.#state, this.steps[this.#taken] as PathStep);
    }
    do await quiet();
    while ((await this.#endAborted()) || this.#closeWithModel());
    // A counterexample can end just before a `when` is asked, where a real run cannot stop.
    if (!isAboutToDecide(this.#state)) this.#compare();
  }

  #compare(): void {
    const wrong = differences(reportOfState(this.#state), this.#run.report());
    if (wrong) throw this.#error(`the run is not where the model says: ${wrong}`);
  }

  /** Aborted bodies have their grace, so that they do not overlap with what comes after them. */
  #waitForAborted(attempts: BodyProxy[]): Promise<void> {
    const ms = Math.min(this.#timeout, this.#ledger.constants.plan.grace);
    return this.#waiter.until(() => attempts.every((it) => !it.isRunning), ms);
  }

  async #endAborted(): Promise<boolean> {
    const aborted = [...this.#attempts.values()].filter((it) => it.isAborted && !it.hasReported);
    await this.#waitForAborted(aborted);
    const endings = aborted
      .map(({ spec }) => spec)
      .filter(undoesItself)
      .map(abortedEnding);
    if (endings.length > 0 && this.#run.actor.getSnapshot().status === "active")
      this.#run.actor.send({ type: "bodies.ended", endings });
    // What an aborted body has returned is for its undo.
    for (const attempt of aborted)
      attempt.end(attempt.ending?.ok ? attempt.ending : { ok: true, value: undefined });
    return aborted.length > 0;
  }

  #closeWithModel(): boolean {
    const shouldClose =
      isAccepting(this.#ledger) && !!this.#state.snapshot.context.ledger.ending?.closed;
    if (shouldClose) this.#run.close();
    return shouldClose;
  }

  /** Waits for a real body to be ready for its step, or to succeed. Else says why it has not. */
  async #waitFor(step: PathStep, attempt: BodyProxy, isReady: () => boolean): Promise<void> {
    await this.#waiter.until(
      () => !!(attempt.unsupportedCall ?? attempt.ending) || isReady(),
      this.#timeout,
    );
    const { unsupportedCall, ending } = attempt;
    const but = `the path's next step is ${quote(step.description)}, but the body`;
    if (unsupportedCall) throw this.#error(`${but} ${unsupportedCall}`);
    if (isReady() || ending?.ok) return;
    if (ending)
      throw this.#error(`${but} threw ${quote(describeError(ending.error))}`, ending.error);
    const topic = attempt.earlyRead ?? this.#blockedOn(attempt.spec.name);
    if (topic !== undefined) throw this.#error(`${but} is waiting to read ${quote(topic)}`);
    throw this.#error(`${but} has not got that far in ${this.#timeout} ms`);
  }

  #blockedOn(task: string): string | undefined {
    const ledger = this.#ledger;
    const row = taskNamed(ledger, task);
    const [read] = row ? openReadsOf(ledger, row) : [];
    return read && rowAt(ledger, read.source)?.name;
  }

  #noteDeviation(task: string, deviation: string): void {
    this.#deviations.add(`The body of ${quote(task)} ${deviation}`);
  }

  #error(problem: string, cause?: unknown): ReplayError {
    return new ReplayError(
      this.steps,
      this.#taken,
      [problem, ...this.#deviations].join(". "),
      cause,
    );
  }
}
