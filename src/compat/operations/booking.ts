import { listen } from "./listeners.js";
import type { Operation } from "./operation-shape.js";
import type { Ending, Stage, StageTask } from "./stage.js";

export const labelOf = ({ name }: Operation): string => String(name || "operation");

export function endingOf({ error, result, failed, cancelled }: Operation): Ending {
  if (error) return { state: "failed", error };
  if (failed) return { state: "cancelled", reason: "A required dependency did not succeed." };
  return cancelled
    ? { state: "cancelled", reason: "It was cancelled." }
    : { state: "done", result };
}

interface Request {
  label: string;
  /** The operations that must complete first. */
  awaited?: readonly Operation[];
  /** Those of them that must also succeed. */
  required?: ReadonlySet<Operation> | undefined;
  onStart(): void;
  /** Called in place of `onStart` when a required one does not succeed. */
  onRefusal?(): void;
}

/**
 * A place in the order of a stage, and the task that has it. What that task waits for may be in
 * another run or in none, so a task of this run stands in for each, and ends as that one does.
 */
export class Booking {
  /** Whether its task has started, and so holds a slot. */
  hasSlot = false;
  /** Whether its task is the operation's own, and not just its turn in a queue. */
  isOwn = true;
  readonly #rank: number;
  readonly #standIns = new Map<Operation, { task: StageTask; withdraw(): void }>();
  #task: StageTask | undefined;
  #request: Request | undefined;

  /** A queue gives `onChange`, which is called whenever `hasSlot` may have changed. */
  constructor(
    readonly stage: Stage,
    private readonly onChange?: () => void,
  ) {
    this.#rank = stage.nextRank();
  }

  get isInQueue(): boolean {
    return this.onChange !== undefined;
  }

  /** Adds its task to the run, in place of any that it had. The caller advances the stage. */
  place(request: Request): void {
    const { label, awaited = [], required } = request;
    if (this.#task) {
      const reason = "It goes on waiting, as a new task.";
      this.end(this.isOwn ? { state: "cancelled", reason } : { state: "done" });
    }
    const needs: StageTask[] = [];
    const after: StageTask[] = [];
    for (const other of new Set(awaited)) {
      const task = { label: `${label} waits for ${labelOf(other)}`, rank: 0 };
      (required?.has(other) ? needs : after).push(task);
      this.stage.add(task);
      this.#standIns.set(other, { task, withdraw: listen(other, () => this.hear(other)) });
    }
    const onStart = (): void => {
      this.#setSlot(true);
      request.onStart();
    };
    this.isOwn = true;
    this.#request = request;
    this.#task = { label, rank: this.#rank, needs, after, onStart };
    this.stage.add(this.#task);
  }

  /** Tells the run how an awaited operation has ended. */
  hear(other: Operation): void {
    const standIn = this.#standIns.get(other);
    if (!standIn) return;
    this.#standIns.delete(other);
    standIn.withdraw();
    this.stage.end(standIn.task, endingOf(other));
    const [task, request] = [this.#task as StageTask, this.#request as Request];
    this.stage.advance();
    if (this.stage.isCancelled(task)) request.onRefusal?.();
  }

  /** The caller advances the stage. */
  end(ending: Ending): void {
    if (this.#task) this.stage.end(this.#task, ending);
    for (const { task, withdraw } of this.#standIns.values()) {
      withdraw();
      this.stage.end(task, { state: "cancelled", reason: "Nothing waits for it any more." });
    }
    this.#standIns.clear();
    this.#task = this.#request = undefined;
    this.#setSlot(false);
  }

  #setSlot(hasSlot: boolean): void {
    this.hasSlot = hasSlot;
    this.onChange?.();
  }
}
