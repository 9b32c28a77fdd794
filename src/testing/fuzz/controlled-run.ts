import type { PlanError, PlanMachine, Report, Run } from "../../index.js";
import {
  allTopics,
  isAccepting,
  isFinalState,
  ledgerOf,
  prepareRun,
  specsOf,
} from "../../internal.js";
import { ConditionWaiter } from "../condition-waiter.js";
import { quiet } from "../quiet.js";
import { TimerQueue } from "../timer-queue.js";
import { controlBodies } from "./control-bodies.js";
import { createIo, type FuzzIo } from "./io.js";
import type { Alternatives, Choice, Chooser, Point, Thread } from "./point.js";
import { PointSet } from "./point-set.js";
import { endless, judge, type Problem, stuck, thrown, uncontrolled } from "./problem.js";
import { type AnyScenario, checkScenario } from "./scenario.js";
import { isFault, type LogEntry, StepLog } from "./step-log.js";
import { StoredValues } from "./stored-values.js";
import { type KnownFunctions, WrappedCalls } from "./wrapped-calls.js";

/** What all the runs of one search share. */
export interface Search {
  readonly setup: (io: FuzzIo) => unknown;
  readonly crashes: boolean;
  /** The most steps in a run, and the most real ms in a wrapped call. */
  readonly limit: number;
  readonly timeout: number;
  readonly known: KnownFunctions;
  /** Whether bodies that wait outside the search have been given real time to show that they do. */
  hasProbed: boolean;
  readonly onStart?: ((run: Run) => unknown) | undefined;
  readonly onStep?: ((entry: LogEntry, index: number, run: Run) => unknown) | undefined;
}

export interface RunResult {
  readonly entries: readonly LogEntry[];
  readonly unreleased: readonly Point[];
  readonly report: Report;
  readonly problem: Problem | undefined;
  /** Whether the chooser gave up on it. */
  readonly isAbandoned: boolean;
  /** The threads that were waiting for something outside the search when time passed. */
  readonly overtaken: readonly Thread[];
  readonly returnPromises: ReadonlySet<string>;
}

/** How long a body that waits outside the search is watched, in real ms, before time passes. */
const PROBE_MS = 100;

/** What outlives its run, such as an aborted body, gets this many steps. It may be an endless loop. */
const STEPS_AFTER_END = 200;

function isOpenToOutside(run: Run): boolean {
  const ledger = ledgerOf(run);
  return (
    !ledger.ending?.closed && (isAccepting(ledger) || allTopics(ledger).some((it) => it.heldOpen))
  );
}

/** One real run of a scenario, in which one thing happens at a time. */
class ControlledRun {
  readonly #points = new PointSet();
  readonly #timers = new TimerQueue(0);
  readonly #stored = new StoredValues();
  readonly #log = new StepLog();
  readonly #running = new Map<Thread, AbortSignal>();
  readonly #overtaken = new Set<Thread>();
  readonly #calls: WrappedCalls;
  #scenario!: AnyScenario;
  #machine!: PlanMachine;
  #run!: Run;
  #lastThread: Thread | undefined;
  #problem: Problem | undefined;

  constructor(private readonly search: Search) {
    this.#calls = new WrappedCalls(this.#points, search.known);
  }

  async perform(choose: Chooser): Promise<RunResult> {
    const [points, clock] = [this.#points, this.#timers];
    const io = createIo(points, clock, this.#calls.intercept);
    this.#scenario = checkScenario(await this.search.setup(io));
    const stored = this.search.crashes ? this.#stored : undefined;
    stored?.record(this.#scenario.input);
    const control = { points, clock, stored, running: this.#running };
    const { plan, declared } = specsOf(this.#scenario.plan);
    const { live = plan.live } = this.#scenario;
    this.#machine = controlBodies({ plan: { ...plan, live }, declared }, control);
    points.isActive = true;
    this.#start({ input: this.#scenario.input });
    try {
      await this.#settle();
      await this.search.onStart?.(this.#run);
      const isAbandoned = !(await this.#takeSteps(choose));
      const report = this.#run.report();
      points.isActive = false;
      return {
        entries: this.#log.entries,
        unreleased: this.#log.unreleased,
        report,
        problem: isAbandoned ? undefined : (this.#problem ?? (await judge(this.#scenario, report))),
        isAbandoned,
        overtaken: [...this.#overtaken],
        returnPromises: this.#calls.returnPromises,
      };
    } finally {
      this.#kill();
    }
  }

  #start(options: object): void {
    const { plan, drive } = this.#scenario;
    const points = this.#points;
    const run = prepareRun(this.#machine, plan.id, { ...options, clock: this.#timers }).start();
    this.#run = run;
    if (!drive) return;
    const thread = points.createThread(undefined, "drive");
    const call = async (): Promise<void> => {
      await points.wait("start", "", { thread, isInCall: false });
      this.#running.set(thread, new AbortController().signal);
      await drive(run);
    };
    call()
      .catch((error: unknown) => {
        // A fault may end the run under it.
        const isRefused = (error as PlanError | undefined)?.code === "closed";
        if (thread.isDead || (isRefused && this.#log.entries.some(isFault))) return;
        this.#problem ??= thrown("`drive`", error);
      })
      .finally(() => this.#running.delete(thread));
  }

  /** Says whether the chooser went along to the end. */
  async #takeSteps(choose: Chooser): Promise<boolean> {
    const { entries } = this.#log;
    for (let afterEnd = 0; !this.#problem && afterEnd < STEPS_AFTER_END; ) {
      if (this.#isIdle && !(await this.#endIdleness())) break;
      if (isFinalState(this.#run.status)) afterEnd++;
      else if (entries.length >= this.search.limit) {
        this.#problem = endless(entries);
        break;
      }
      const alternatives = this.#alternatives();
      const choice = choose(alternatives);
      if (!choice) return false;
      const at = choice.kind === "time" ? this.#timers.nextAt : this.#timers.time;
      const entry = this.#log.add(choice, alternatives, at);
      await this.#apply(choice);
      await this.#settle();
      if (this.search.onStep) await this.search.onStep(entry, entries.length - 1, this.#run);
    }
    return true;
  }

  get #isIdle(): boolean {
    return this.#points.pending.length === 0 && this.#timers.nextAt === Infinity;
  }

  #alternatives(): Alternatives {
    const { status } = this.#run;
    return {
      points: this.#points.pending,
      hasTimer: this.#timers.nextAt < Infinity,
      canCrash: !isFinalState(this.#run.status),
      canCancel: status === "running" || status === "paused",
      lastThread: this.#lastThread,
    };
  }

  async #apply({ kind, point }: Choice): Promise<void> {
    if (point) {
      this.#lastThread = point.thread;
      this.#points.release(point, kind === "fail");
    } else if (kind === "cancel") void this.#run.cancel();
    else if (kind === "crash") await this.#crash();
    else if (await this.#mayPassTime()) this.#timers.fireNext();
  }

  /** Lets all happen that follows from a step. */
  async #settle(): Promise<void> {
    do await quiet();
    while (this.#calls.open.size > 0 && (await this.#calls.waitForRealWork(this.search.timeout)));
  }

  /** Nothing is left to choose from. Says whether that has changed, and notes a run that is stuck. */
  async #endIdleness(): Promise<boolean> {
    const { timeout } = this.search;
    while (this.#isIdle && !isFinalState(this.#run.status)) {
      if (!(await this.#calls.waitForRealWork(timeout, true))) {
        if (!isOpenToOutside(this.#run)) {
          this.#problem ??= stuck(this.#uncontrolled(), [...this.#calls.open], timeout);
          return false;
        }
        // Nothing more can come from outside.
        this.#run.close();
      }
      await this.#settle();
    }
    return !this.#isIdle;
  }

  /** The threads that are waiting for something other than a point, a timer or a wrapped call. */
  #uncontrolled(): Thread[] {
    const waiting = [...this.#points.waiting, ...[...this.#calls.open].map((it) => it.position)];
    const controlled = new Set(waiting.map(({ thread }) => thread));
    return [...this.#running.keys()].filter((it) => !controlled.has(it) && !it.isDead);
  }

  /** A body that awaits a real timer would time out in every run, and never be searched at all. */
  async #mayPassTime(): Promise<boolean> {
    const outside = this.#uncontrolled().filter((it) => it.task && !this.#running.get(it)?.aborted);
    for (const thread of outside) this.#overtaken.add(thread);
    if (outside.length === 0 || this.search.hasProbed) return true;
    this.search.hasProbed = true;
    const pending = this.#points.pending.length;
    await new ConditionWaiter().until(() => false, PROBE_MS);
    const hasMoved =
      this.#points.pending.length > pending || outside.some((it) => !this.#running.has(it));
    if (hasMoved) this.#problem ??= uncontrolled(outside);
    return !hasMoved;
  }

  #kill(): void {
    this.#points.killThreads();
    this.#run.actor.stop();
  }

  async #crash(): Promise<void> {
    try {
      const resume = this.#stored.read(this.#run.save());
      this.#kill();
      await quiet();
      this.#start({ resume });
    } catch (error) {
      this.#problem ??= thrown("Resuming the run", error);
    }
  }
}

export const performRun = (search: Search, choose: Chooser): Promise<RunResult> =>
  new ControlledRun(search).perform(choose);
