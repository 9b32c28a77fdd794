import { rerunCountOf } from "../../../machines/plan/reruns/record.js";
import type { Entry } from "../../../machines/plan/saving/entries.js";
import { changedEntries } from "../../../machines/plan/saving/entries.js";
import type { RunVersion } from "../../../machines/plan/state/ledger.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import type { RunHost } from "../host/run-host.js";
import { hostOfRun } from "../host/run-host.js";
import type { Journal } from "../task/task-port.js";
import type { Run } from "../types/run.js";
import { StoreGate, StoreProgress } from "./store-gate.js";

export interface JournalOptions {
  /** Throws if a user's value could not be stored. */
  readonly check: Journal["check"];
  /** Called after each turn that leaves something to `take`. */
  onChange(): void;
  /** How many outcomes may be waiting for the store before nothing at all starts. */
  readonly maxUnstored: number;
  /** Whether each call is stored before it is made, for `maxRestarts`. */
  readonly countsCrashes?: boolean | undefined;
}

/** All that changed up to one moment. It may be read at leisure, and may be empty. */
export interface Changes {
  readonly entries: Iterable<Entry>;
  /** Says that the entries are in the store, which lets the run rely on them. */
  acknowledge(): void;
}

/**
 * Gives a store the changes of a run, and holds back whatever relies on a change until it is
 * stored.
 */
export class RunJournal extends StoreGate {
  readonly #host: RunHost;
  readonly #options: JournalOptions;
  readonly #format3 = new Set<string>();
  #taken: RunVersion | undefined;

  /** The run must not have started. It starts nothing until its first changes are acknowledged. */
  constructor(run: Run, options: JournalOptions) {
    const host = hostOfRun(run);
    super(host, new StoreProgress(options, () => host.wake()));
    host.journal = this;
    this.#host = host;
    this.#options = options;
  }

  override check(...given: Parameters<Journal["check"]>): void {
    this.#options.check(...given);
  }

  /** Whether `take` has anything new. */
  get hasChanges(): boolean {
    const [before, now] = [this.#taken, this.#version()];
    const isSame =
      before?.ledger === now.ledger && before.input === now.input && before.paused === now.paused;
    return !isSame || this.progress.counts.taken < this.progress.counts.made;
  }

  /**
   * A stopped actor keeps its last snapshot, so the cancellations that follow are never recorded.
   */
  #version(): RunVersion {
    const { context, value } = this.#host.actor.getSnapshot();
    return { ledger: context.ledger, input: context.input, paused: value === "paused" };
  }

  /** The first changes are the whole run. */
  take(): Changes {
    const { inputReads } = this.#host;
    const [before, after] = [this.#taken, this.#version()];
    const count = this.progress.counts.made;
    this.#taken = after;
    this.progress.counts.taken = count;
    // A task that has been rerun since may have read other fields, so then nothing is known.
    const inputReadsOf = (id: number): string[] | undefined =>
      rerunCountOf(taskAt(after.ledger, id)) === rerunCountOf(taskAt(this.#host.ledger, id))
        ? inputReads.fieldsOf(id)
        : undefined;
    return {
      entries: changedEntries(before, after, {
        inputReadsOf,
        newReaders: inputReads.takeNewReaders(),
        format3: this.#format3,
        countsCrashes: this.#options.countsCrashes,
      }),
      acknowledge: () => this.#acknowledge(count),
    };
  }

  /** Starts nothing while the store fails. `what` completes "The task waits for …". */
  hold(what: string | undefined): void {
    this.progress.failure = what;
    this.progress.wakeAll();
  }

  /** Starts nothing ever again, since the run is about to lose its store. */
  retire(): void {
    this.progress.isRetired = true;
  }

  override afterTurn(): void {
    if (this.hasChanges) this.#options.onChange();
  }

  #acknowledge(count: number): void {
    const { progress } = this;
    progress.counts.stored = Math.max(progress.counts.stored, count);
    const due = progress.callbacks.filter((waiting) => waiting.count <= count);
    progress.callbacks = progress.callbacks.slice(due.length);
    for (const { callback } of due) callback();
    progress.wakeAll();
  }
}
