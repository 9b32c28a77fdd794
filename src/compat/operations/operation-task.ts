import type { BackingRun, Outcome, TaskRequest } from "./backing-run.js";
import { identityOf } from "./identity.js";
import { addCompletionListener } from "./listeners.js";
import type { Operation } from "./operation-types.js";

export const labelOf = ({ name }: Operation): string => String(name || "operation");

export function outcomeOf({ error, result, failed, cancelled }: Operation): Outcome {
  if (error) return { state: "failed", error };
  if (failed) return { state: "cancelled", reason: "A required dependency did not succeed." };
  return cancelled
    ? { state: "cancelled", reason: "It was cancelled." }
    : { state: "done", result };
}

interface SubmitOptions {
  label: string;
  /** The operations that must complete first. */
  awaited?: readonly Operation[];
  /** The identities of those of them that must also succeed. */
  required?: ReadonlyMap<object, unknown> | undefined;
  onStart(): void;
  /** Called in place of `onStart` when a required one does not succeed. */
  onDependencyFailure?(): void;
}

/**
 * The task of an operation in a run. A task cannot gain dependencies, so it is submitted again
 * whenever it has more to wait for, and keeps its place in the start order. A dependency may be in
 * another run or in none, so each has a mirror task in this run, which ends with the same outcome.
 */
export class OperationTask {
  /** Whether its task has started, and so holds a slot. */
  hasSlot = false;
  /** Whether the task only keeps the operation's place in a queue, and so must not run its work. */
  isPlaceholder = false;
  readonly #sequence: number;
  readonly #mirrors = new Map<object, { task: TaskRequest; unsubscribe(): void }>();
  #current: TaskRequest | undefined;
  #options: SubmitOptions | undefined;

  /** A queue gives `onChange`, which is called whenever `hasSlot` may have changed. */
  constructor(
    readonly run: BackingRun,
    private readonly onChange?: () => void,
  ) {
    this.#sequence = run.nextSequence();
  }

  get isInQueue(): boolean {
    return this.onChange !== undefined;
  }

  /** Adds its task to the run, in place of any that it had. The caller advances the run. */
  submit(options: SubmitOptions): void {
    const { label, awaited = [], required } = options;
    if (this.#current) {
      const reason = "It goes on waiting, as a new task.";
      this.end(this.isPlaceholder ? { state: "done" } : { state: "cancelled", reason });
    }
    const needs: TaskRequest[] = [];
    const after: TaskRequest[] = [];
    for (const [key, other] of new Map(awaited.map((it) => [identityOf(it), it]))) {
      const task = { label: `${label} waits for ${labelOf(other)}`, sequence: 0 };
      (required?.has(key) ? needs : after).push(task);
      this.run.add(task);
      this.#mirrors.set(key, {
        task,
        unsubscribe: addCompletionListener(other, () => this.onDependencyEnd(other)),
      });
    }
    const onStart = (): void => {
      this.#setSlot(true);
      options.onStart();
    };
    this.isPlaceholder = false;
    this.#options = options;
    this.#current = { label, sequence: this.#sequence, needs, after, onStart };
    this.run.add(this.#current);
  }

  /** Tells the run how an awaited operation has ended. */
  onDependencyEnd(other: Operation): void {
    const mirror = this.#mirrors.get(identityOf(other));
    if (!mirror) return;
    this.#mirrors.delete(identityOf(other));
    mirror.unsubscribe();
    this.run.end(mirror.task, outcomeOf(other));
    const [task, options] = [this.#current as TaskRequest, this.#options as SubmitOptions];
    this.run.advance();
    if (this.run.isCancelled(task)) options.onDependencyFailure?.();
  }

  /** The caller advances the run. */
  end(outcome: Outcome): void {
    if (this.#current) this.run.end(this.#current, outcome);
    for (const { task, unsubscribe } of this.#mirrors.values()) {
      unsubscribe();
      this.run.end(task, { state: "cancelled", reason: "Nothing waits for it any more." });
    }
    this.#mirrors.clear();
    this.#current = this.#options = undefined;
    this.#setSlot(false);
  }

  #setSlot(hasSlot: boolean): void {
    this.hasSlot = hasSlot;
    this.onChange?.();
  }
}
