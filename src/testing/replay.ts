import { isAccepting, taskNamed } from "../../machines/plan/ledger.js";
import { reportOf } from "../../machines/plan/report.js";
import type { TaskSpec } from "../../machines/plan/spec.js";
import { quote } from "../../machines/plan/wording.js";
import type { BodyContext, Report, Run, RunOptions } from "../index.js";
import {
  injectedFailure,
  injectedTimeout,
  isAboutToDecide,
  type Model,
  outsideEvent,
  type World,
} from "./model.js";
import { quiet } from "./quiet.js";
import { recast } from "./recast.js";
import type { WayToRead } from "./relay.js";
import { differences, ReplayError } from "./replay-error.js";
import type { PathStep } from "./step.js";
import { Understudy } from "./understudy.js";

/** A step that has just been taken on a real run. */
export type ReplayedStep = PathStep & { index: number; run: Run; report: Report };

export interface ReplayOptions<Input = unknown> {
  /** The run's input. Default: the one given to `explorePlan`. */
  input?: Input | undefined;
  /** Called, and awaited, once the run has started and before the first step. */
  onStart?: ((run: Run) => unknown) | undefined;
  /** Called, and awaited, after each step. What it throws ends the replay. */
  onStep?: ((step: ReplayedStep) => unknown) | undefined;
  /** The value that each external topic is fed. Default: `undefined`. */
  events?: Readonly<Record<string, unknown>> | undefined;
  /** How long to wait for a real body, in real ms. Default: 2000. */
  timeout?: number | undefined;
  inspect?: RunOptions["inspect"];
}

/** How long a body that waits for a read that it cannot have gets to do without, in ms. */
const STARVED_MS = 50;

// Taken at load, so that a test runner's fake timers do not stop them.
const { setTimeout: setTimer, clearTimeout: clearTimer } = globalThis;

/** The path says when a timeout or a backoff ends, so no timer of the run ever fires. */
const STOPPED_CLOCK = {
  now: (): number => 0,
  setTimeout: (): number => 0,
  clearTimeout(): void {},
};

const isDecision = (step: PathStep | undefined): boolean =>
  step?.kind === "wanted" || step?.kind === "skipped";

/** One replay of one path. */
export class Replay {
  readonly #attempts = new Map<string, Understudy>();
  readonly #run: Run;
  #world: World;
  /** How many steps have been taken. */
  #taken = 0;
  #latest: PathStep | undefined;
  #onNews: (() => void) | undefined;

  constructor(
    private readonly model: Model,
    private readonly steps: readonly PathStep[],
    private readonly options: ReplayOptions,
  ) {
    this.#world = model.initial;
    const plan = recast(model.initial.snapshot.context.ledger.fixed, {
      run: (spec, context) => this.#begin(spec, context),
      when: (task) => steps.some((step) => step.task === task && step.kind === "wanted"),
      retries: () => this.#latest?.kind !== "gave-up",
    });
    this.#run = plan.start({
      input: options.input,
      inspect: options.inspect,
      clock: STOPPED_CLOCK,
    });
  }

  async play(): Promise<Report> {
    const { steps, options } = this;
    const run = this.#run;
    try {
      await this.#catchUp();
      await options.onStart?.(run);
      for (const [index, step] of steps.entries()) {
        // The answers of `when` came with the step before, since a run asks for them at once.
        if (index === this.#taken) {
          await this.#take(step);
          await this.#catchUp();
        }
        await options.onStep?.({ ...step, index, run, report: run.report() });
      }
      return run.report();
    } finally {
      run.actor.stop();
      await run.done;
      this.#endAborted();
    }
  }

  /** The real body is left out of an attempt that is to fail, unless its events are needed. */
  #begin(spec: TaskSpec, context: BodyContext): Promise<unknown> {
    const attempt = new Understudy(spec, context, () => this.#onNews?.());
    this.#attempts.set(spec.name, attempt);
    const next = this.steps
      .slice(this.#taken)
      .find(({ task, kind }) => task === spec.name && !/reads|wanted|retried/.test(kind));
    if (next?.kind !== "failed" && next?.kind !== "gave-up") attempt.callBody();
    return attempt.outcome;
  }

  async #take(step: PathStep): Promise<void> {
    const { actor } = this.#run;
    const before = this.#world;
    const attempt = this.#attempts.get(step.task as string) as Understudy;
    if (step.kind === "done") await this.#waitFor(step, attempt, () => !!attempt.ending?.ok);
    if (step.kind === "publishes") {
      await this.#waitFor(step, attempt, () => step.topics.every((it) => attempt.hasPublished(it)));
    }
    this.#world = this.model.next(before, step);
    this.#taken++;
    this.#latest = step;

    if (step.task === undefined) {
      const value =
        "topic" in step && Object.hasOwn(this.options.events ?? {}, step.topic)
          ? this.options.events?.[step.topic]
          : undefined;
      const event = outsideEvent(before, step);
      actor.send(event.type === "publish" ? { ...event, value } : event);
    } else if (step.kind === "reads") {
      for (const topic of step.topics) attempt.read(topic, this.#wayToRead(topic));
    } else if (step.kind === "publishes") for (const topic of step.topics) attempt.release(topic);
    else if (step.kind === "done") {
      const excess = attempt.succeed(attempt.ending?.ok && attempt.ending.value);
      if (excess) throw this.#bodyError(step, excess, this.#taken - 1);
    } else if (step.kind === "retried") actor.send({ type: "backoff.over", task: step.task });
    else if (step.kind === "timed-out") {
      const { task } = step;
      const error = injectedTimeout(task);
      const { declared } = before.snapshot.context.ledger.fixed;
      const retryIn = declared.find(({ name }) => name === task)?.retry.delay;
      actor.send({ type: "body.timedOut", task, error, reason: error, retryIn });
    } else attempt.end({ ok: false, ...(attempt.thrown ?? { error: injectedFailure(step.task) }) });
  }

  #wayToRead(topic: string): WayToRead {
    if (this.model.streams.includes(topic)) return "all";
    return taskNamed(this.model.initial.snapshot.context.ledger, topic) ? "only" : "first";
  }

  /** Lets the run do what it does by itself, as the model does, and then compares the two. */
  async #catchUp(): Promise<void> {
    for (; isDecision(this.steps[this.#taken]); this.#taken++) {
      this.#world = this.model.next(this.#world, this.steps[this.#taken] as PathStep);
    }
    do await quiet();
    while (this.#endAborted() || this.#closeIfSpent());

    const { context, value } = this.#world.snapshot;
    // A counterexample can end just before a `when` is asked, where a real run cannot stop.
    if (this.#taken === this.steps.length && isAboutToDecide(this.#world)) return;
    const wrong = differences(reportOf(context.ledger, value), this.#run.report());
    if (wrong)
      throw new ReplayError(
        this.steps,
        this.#taken,
        `the run is not where the model says: ${wrong}`,
      );
  }

  #endAborted(): boolean {
    const aborted = [...this.#attempts.values()].filter((it) => it.isAborted && !it.isOver);
    for (const attempt of aborted) attempt.end({ ok: true, value: undefined });
    return aborted.length > 0;
  }

  #closeIfSpent(): boolean {
    const isOpen = isAccepting(this.#run.actor.getSnapshot().context.ledger);
    const isSpent = isOpen && this.#world.snapshot.context.ledger.closed;
    if (isSpent) this.#run.close();
    return isSpent;
  }

  #bodyError(step: PathStep, what: string, taken = this.#taken, cause?: unknown): ReplayError {
    const problem = `the path's next step is ${quote(step.description)}, but the body ${what}`;
    return new ReplayError(this.steps, taken, problem, cause);
  }

  /** Waits for a real body to have done what its next step is, or says why it will not. */
  async #waitFor(step: PathStep, attempt: Understudy, isReady: () => boolean): Promise<void> {
    const { timeout = 2000 } = this.options;
    const deadline = performance.now() + timeout;
    while (attempt.offence || !isReady()) {
      const { offence, failure, ending, starved } = attempt;
      if (offence || ending) {
        throw this.#bodyError(
          step,
          offence ?? failure?.text ?? "ended without that",
          this.#taken,
          failure?.cause,
        );
      }
      const left = Math.min(deadline - performance.now(), starved ? STARVED_MS : 2 ** 31 - 1);
      const hadNews = await new Promise<boolean>((resolve) => {
        const timer = setTimer(() => resolve(false), Math.max(0, left));
        this.#onNews = (): void => {
          clearTimer(timer);
          resolve(true);
        };
      });
      if (!hadNews)
        throw this.#bodyError(step, attempt.starved ?? `has not got that far in ${timeout} ms`);
    }
  }
}
