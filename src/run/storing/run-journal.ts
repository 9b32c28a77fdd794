import { rerunCountOf } from "../../../machines/plan/reruns/record.js";
import type { Entry, RunVersion } from "../../../machines/plan/saving/entries.js";
import { changedEntries } from "../../../machines/plan/saving/entries.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import type { RunHost } from "../host/run-host.js";
import { hostOfRun } from "../host/run-host.js";
import type { Journal, TaskPort } from "../task/task-port.js";
import type { Run } from "../types/run.js";

/**
 * With this many other tasks ready, starts go on while a dependent waits for the store. If its turn
 * comes even so, the call of its body waits.
 */
const MIN_OTHERS_READY = 64;

export interface JournalOptions {
  /** Throws if a user's value could not be stored. */
  readonly check: Journal["check"];
  /** Called after each turn that leaves something to `take`. */
  onChange(): void;
  /** How many outcomes may be waiting for the store before nothing at all starts. */
  readonly maxUnstored: number;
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
export class RunJournal implements Journal {
  readonly check: Journal["check"];
  readonly #host: RunHost;
  readonly #options: JournalOptions;
  #taken: RunVersion | undefined;
  /** Counts the changes that something may rely on: made, taken, stored, and needed for a start. */
  #counts = { made: 1, taken: 0, stored: 0, needed: 1 };
  #callbacks: { count: number; callback: () => void }[] = [];
  /** The ready tasks that rely on an unstored change, with the count that each needs stored. */
  readonly #dependents = new Map<number, number>();
  #failure: string | undefined;
  #isRetired = false;

  /** The run must not have started. It starts nothing until its first changes are acknowledged. */
  constructor(run: Run, options: JournalOptions) {
    this.#host = hostOfRun(run);
    this.#host.journal = this.#host.gate = this;
    this.#options = options;
    this.check = options.check;
  }

  /** Whether `take` has anything new. */
  get hasChanges(): boolean {
    const [before, now] = [this.#taken, this.#version()];
    const isSame =
      before?.ledger === now.ledger && before.input === now.input && before.paused === now.paused;
    return !isSame || this.#counts.taken < this.#counts.made;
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
    const count = this.#counts.made;
    this.#taken = after;
    this.#counts.taken = count;
    // A task that has been rerun since may have read other fields, so then nothing is known.
    const inputReadsOf = (id: number): string[] | undefined =>
      rerunCountOf(taskAt(after.ledger, id)) === rerunCountOf(taskAt(this.#host.ledger, id))
        ? inputReads.fieldsOf(id)
        : undefined;
    return {
      entries: changedEntries(before, after, { inputReadsOf }),
      acknowledge: () => this.#acknowledge(count),
    };
  }

  /** Starts nothing while the store fails. `what` completes "The task waits for …". */
  hold(what: string | undefined): void {
    this.#failure = what;
    this.#host.wake();
  }

  /** Starts nothing ever again, since the run is about to lose its store. */
  retire(): void {
    this.#isRetired = true;
  }

  waitsFor(): string | undefined {
    if (this.#isRetired) return "the next owner of its run";
    const counts = this.#counts;
    // A body that is about to get an answer relies on it as a dependent does.
    if (this.#host.ledger.limits?.resumeQueue) counts.needed = counts.made;
    const { size } = this.#dependents;
    const isBehind =
      (size > 0 && this.#host.ledger.ready - size < MIN_OTHERS_READY) ||
      counts.stored < counts.needed ||
      counts.made - counts.stored > this.#options.maxUnstored;
    return this.#failure ?? (isBehind ? "the store to finish a write" : undefined);
  }

  onEffect(effect: Effect): void {
    const counts = this.#counts;
    if (effect.kind === "route" && effect.event.index === 0) counts.made++;
    if (effect.kind !== "send") return;
    const { type } = effect.event;
    if (type === "task.done" || type === "task.failed" || type === "task.cancelled") counts.made++;
    if (type !== "task.ready") return;
    const { needs, after, cleanup } = this.#host.tasks.get(effect.task).spec;
    // That includes undos, which must not begin before the store knows that the run has stopped.
    if (cleanup) counts.needed = ++counts.made;
    else if (needs.length + after.length > 0 && counts.stored < counts.made) {
      this.#dependents.set(effect.task, counts.made);
    }
  }

  /** After a crash, the store must know that work may have happened, and when it began. */
  mustPrecede({ id, spec }: TaskPort): boolean {
    return !!spec.undo || spec.deadline < Infinity || this.#dependents.has(id);
  }

  afterTurn(): void {
    if (this.hasChanges) this.#options.onChange();
  }

  whenStored(callback: () => void): void {
    this.#counts.needed = ++this.#counts.made;
    this.#callbacks.push({ count: this.#counts.made, callback });
    this.#host.wake();
  }

  /** Puts a callback off while any outcome is not stored, and tells whether it did. */
  postpone(callback: () => void): boolean {
    const { made, stored } = this.#counts;
    if (stored < made) this.#callbacks.push({ count: made, callback });
    return stored < made;
  }

  #acknowledge(count: number): void {
    this.#counts.stored = Math.max(this.#counts.stored, count);
    for (const [task, needed] of this.#dependents)
      if (needed <= count) this.#dependents.delete(task);
    const due = this.#callbacks.filter((waiting) => waiting.count <= count);
    this.#callbacks = this.#callbacks.slice(due.length);
    for (const { callback } of due) callback();
    this.#host.wake();
  }
}
