import { bindContext } from "../common/bind-context.js";
import { callNested } from "../common/nesting.js";
import type { BackingRun, Outcome } from "./backing-run.js";
import { addCompletionListener } from "./listeners.js";
import { labelOf, OperationTask, outcomeOf } from "./operation-task.js";
import type { Operation } from "./operation-types.js";
import { stateOf } from "./state.js";

/** The operations of one queue, as tasks of its run. */
export class QueuedOperations {
  /** The operation of every task that has not ended. */
  readonly #unfinished = new Map<OperationTask, Operation>();
  /** The tasks whose operations the queue has started. They may still wait for a dependency. */
  readonly #started = new Set<OperationTask>();
  readonly #holdingSlot = new Set<OperationTask>();

  /** `onChange` is called after the counts may have changed. */
  constructor(
    readonly run: BackingRun,
    private readonly onChange: () => void,
  ) {}

  get running(): number {
    return this.#holdingSlot.size;
  }

  get queued(): number {
    return this.#unfinished.size - this.#holdingSlot.size;
  }

  /** The caller advances the run. */
  add(operation: Operation): void {
    const task: OperationTask = new OperationTask(this.run, () => {
      if (task.hasSlot) this.#holdingSlot.add(task);
      else this.#holdingSlot.delete(task);
      this.onChange();
    });
    this.#unfinished.set(task, operation);
    // Dependencies count only once the queue reaches the operation, and a task cannot gain any. So
    // one that may have to wait gets a placeholder task first, and its own task after that.
    const isPlaceholder = operation.dependencies.some(({ completed }) => !completed);
    const label = `${isPlaceholder ? "turn of " : ""}${labelOf(operation)}`;
    task.submit({ label, onStart: bindContext(() => this.#startOperation(operation, task)) });
    task.isPlaceholder = isPlaceholder;
  }

  cancelStarted(): void {
    const operations = [...this.#started].map((it) => this.#unfinished.get(it) as Operation);
    callNested(operations.map((operation) => () => operation.cancel()));
  }

  #startOperation(operation: Operation, task: OperationTask): void {
    const state = stateOf(operation);
    if (operation.completed) {
      this.#release(task, outcomeOf(operation));
      return;
    }
    // Started elsewhere and still waiting, it might wait for one that is behind it here.
    if (operation.running && !state.hasCalledWork) {
      this.#release(task, { state: "cancelled", reason: "It was started elsewhere." });
      return;
    }
    this.#started.add(task);
    const unsubscribe = addCompletionListener(operation, () =>
      this.#release(task, outcomeOf(operation)),
    );
    state.task ??= task;
    try {
      operation.start();
    } catch (error) {
      if (!operation.running && !operation.completed) {
        unsubscribe();
        state.task = undefined;
        this.#release(task, { state: "failed", error });
      }
      throw error;
    }
  }

  #release(task: OperationTask, outcome: Outcome): void {
    this.#unfinished.delete(task);
    this.#started.delete(task);
    task.end(outcome);
    this.run.advance();
  }
}
