import type { BodyContext, Report, Run } from "../../index.js";
import {
  describeError,
  isAccepting,
  type Ledger,
  prepareRun,
  quote,
  rowNamed,
  type TaskRow,
  type TaskSpec,
  taskNamed,
} from "../../internal.js";
import { ConditionWaiter } from "../condition-waiter.js";
import { readsOf, without } from "../model/attempt-activity.js";
import {
  externalEvent,
  injectedFailure,
  injectedTimeout,
  isAboutToDecide,
  type Model,
  rowOf,
} from "../model/model.js";
import { isCommand, isDecision, type PathStep, type Role, roleOf } from "../model/model-event.js";
import { type ModelState, reportOfState } from "../model/model-state.js";
import { quiet } from "../quiet.js";
import { AbortedBodies } from "./aborted-bodies.js";
import { BodyProxy } from "./body-proxy.js";
import { PathResults, withRealResults, withRealValues } from "./path-results.js";
import { blockedOn, differences, ReplayError } from "./replay-error.js";
import type { ReplayOptions } from "./replay-options.js";
import { Script } from "./script.js";
import { StreamPlaces } from "./stream-places.js";
import { withStubBodies } from "./stub-bodies.js";

const DEFAULT_TIMEOUT = 2000;

const attemptKey = (task: string, role: Role): string => `${role} ${task}`;

/** One replay of one path. */
export class Replay {
  /** The latest attempt of each task, undo and refresh, by `attemptKey`. */
  readonly #attempts = new Map<string, BodyProxy>();
  /** What bodies have done otherwise than the path. That is no fault while the states stay the same. */
  readonly #deviations = new Set<string>();
  readonly #waiter = new ConditionWaiter();
  readonly #places = new Map<string, StreamPlaces>();
  readonly #results = new PathResults();
  readonly #script: Script;
  readonly #aborted: AbortedBodies;
  readonly #hasCommands: boolean;
  readonly #run: Run;
  #state: ModelState;
  /** How many steps have been taken. */
  #taken = 0;
  /** The index of the latest step that was no decision. */
  #performed = -1;

  constructor(
    private readonly model: Model,
    private readonly steps: readonly PathStep[],
    private readonly options: ReplayOptions,
  ) {
    this.#state = model.initial;
    this.#script = new Script(steps);
    this.#hasCommands = steps.some(isCommand);
    const { constants } = model.initial.snapshot.context.ledger;
    const machine = withStubBodies(constants, {
      run: (spec, context) => this.#startAttempt(spec, context),
      when: (task) => /wanted|keyed/.test(this.#decision(task)?.kind ?? ""),
      key: (task, resource) => {
        const step = this.#decision(task);
        return step?.kind === "keyed" ? (step.keys[resource] as string) : "";
      },
      retries: () => steps[this.#performed]?.kind !== "gave-up",
    });
    // The path says when a timeout or a backoff ends, so no timer of the run ever fires.
    const clock = { now: () => this.#state.now, setTimeout: () => 0, clearTimeout(): void {} };
    const { input, inspect } = options;
    this.#run = prepareRun(machine, constants.plan.id, { input, inspect, clock }).start();
    this.#aborted = new AbortedBodies(this.#run, this.#waiter, this.#timeout, (problem, cause) =>
      this.#error(problem, cause),
    );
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
        await options.onStep?.({ ...step, index, run, report: withRealResults(run.report()) });
      }
      return withRealResults(run.report());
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
  #decision(task: string): PathStep | undefined {
    const role = taskNamed(this.#ledger, task)?.outcome ? "undo" : "task";
    return this.#script.decision(task, role, this.#performed + 1);
  }

  #startAttempt(spec: TaskSpec, given: BodyContext): Promise<unknown> {
    const { streams } = this.model;
    const row = taskNamed(this.#ledger, spec.name) as TaskRow;
    const ownRole = row.phase === "done" ? "refresh" : "task";
    const role = spec.undoes === undefined ? ownRole : "undo";
    const key = attemptKey(spec.name, role);
    const places = this.#places.get(key) ?? new StreamPlaces();
    this.#places.set(key, places);
    if (role === "task") places.begin(this.#ledger, row, [...spec.in.values(), ...spec.after]);
    const context = this.#hasCommands ? withRealValues(given) : given;
    const attempt = new BodyProxy(spec, context, readsOf(spec, streams), {
      places,
      isBuffered: (topic) => !!this.#ledger.constants.plan.topics.get(topic)?.buffer,
      onChange: () => this.#waiter.notify(),
      onStream: (topic) => {
        if (streams.includes(topic) || rowNamed(this.#ledger, topic)?.kind !== "topic") return;
        const advice = "list that topic in the `streams` of `explorePlan`";
        this.#noteDeviation(spec.name, `streams ${quote(topic)}: ${advice}`);
      },
    });
    this.#attempts.set(key, attempt);
    if (this.#script.callsBody(spec, role, this.#taken)) attempt.call();
    return attempt.outcome;
  }

  async #take(step: PathStep): Promise<void> {
    const perform = await this.#prepare(step);
    this.#state = this.model.next(this.#state, step);
    this.#performed = this.#taken++;
    perform();
  }

  /** Waits until a step can be taken on the run, and gives what takes it. */
  async #prepare(step: PathStep): Promise<() => void> {
    const { actor } = this.#run;
    if (step.task === undefined || isCommand(step)) {
      const events = new Map(Object.entries(this.options.events ?? {}));
      const value = "topic" in step ? events.get(step.topic) : undefined;
      return () => actor.send(externalEvent(this.#ledger, step, value));
    }
    const task = rowOf(this.#ledger, step).name;
    const attempt = this.#attempts.get(attemptKey(step.task, roleOf(step))) as BodyProxy;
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
        return () => attempt.succeed(this.#results.resultAt(step, attempt.result));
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
        await this.#aborted.waitFor([attempt]);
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

  async #endAborted(): Promise<boolean> {
    const aborted = [...this.#attempts.values()].filter((it) => it.isAborted && !it.hasReported);
    // To the model an aborted body returns nothing, so its result must not make two calls differ.
    const isOnlyResult = ({ spec }: BodyProxy): boolean =>
      !this.#hasCommands || (this.#run.status !== "running" && !this.#results.has(spec.name));
    await this.#aborted.end(aborted, isOnlyResult);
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
    const topic = attempt.earlyRead ?? blockedOn(this.#ledger, attempt.spec.name);
    if (topic !== undefined) throw this.#error(`${but} is waiting to read ${quote(topic)}`);
    throw this.#error(`${but} has not got that far in ${this.#timeout} ms`);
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
