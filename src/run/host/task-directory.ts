import type { AnyActorRef } from "xstate";
import { closedError } from "../../../machines/plan/building/add-task.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import type { AsyncContext } from "../async-context.js";
import { captureContext } from "../async-context.js";
import { TaskHost } from "../task/task-host.js";
import type { RunPort, TaskPort } from "../task/task-port.js";

/** A task that is being added, until the plan's answer arrives. */
interface Expected {
  readonly asyncContext: AsyncContext;
  task?: TaskHost;
  error?: Error;
}

/** The tasks of one run by id, and which of them stream which topic. */
export class TaskDirectory {
  readonly #tasks = new Map<number, TaskHost>();
  readonly #expected = new Map<TaskSpec, Expected>();
  readonly #contexts = new Map<number, AsyncContext>();
  readonly #streamers = new Map<string, Set<TaskPort>>();

  constructor(
    private readonly run: RunPort,
    private readonly parent: AnyActorRef,
  ) {}

  /** A handle may ask for a task before the order to create it has been sent. */
  ensure(id: number, spec: TaskSpec, attempts: number): TaskHost {
    let task = this.#tasks.get(id);
    if (!task) {
      const expected = this.#take(spec);
      task =
        expected?.task ??
        new TaskHost(this.run, this.parent, spec, attempts, taskAt(this.run.ledger, id));
      task.id = id;
      task.asyncContext = expected?.asyncContext ?? this.#takeContext(id);
      if (expected) expected.task = task;
      this.#tasks.set(id, task);
    }
    return task;
  }

  ofRow({ id, links, attempts }: TaskRow): TaskHost {
    return this.ensure(id, links.spec, attempts);
  }

  /**
   * The task that `send` asks the plan to add. A refusal is thrown. If the plan is in a transition
   * and so cannot answer at once, the task is made ahead, and a refusal fails it.
   */
  expect(spec: TaskSpec, send: () => void): TaskHost {
    const expected: Expected = { asyncContext: captureContext() };
    this.#expected.set(spec, expected);
    send();
    if (expected.error) throw expected.error;
    expected.task ??= new TaskHost(this.run, this.parent, spec, 0);
    return expected.task;
  }

  /** Keeps the present async context for a task that an `add` event has just given an id. */
  keepContext(id: number): void {
    const task = this.#tasks.get(id);
    if (task) task.asyncContext = captureContext();
    else this.#contexts.set(id, captureContext());
  }

  /** A task that was made ahead of the plan's answer. */
  expectedNamed(name: string): TaskHost | undefined {
    return [...this.#expected].find(([spec]) => spec.name === name)?.[1].task;
  }

  refuse(spec: TaskSpec, error: Error): void {
    const expected = this.#take(spec);
    if (expected) expected.error = error;
    expected?.task?.actor.send({ type: "task.failed", error });
  }

  /** The run has ended, so the plan will answer no more. */
  refuseExpected(): void {
    for (const spec of this.#expected.keys()) this.refuse(spec, closedError(spec.name));
  }

  get(id: number): TaskHost {
    return this.#tasks.get(id) as TaskHost;
  }

  forget(id: number, row: TaskRow): void {
    this.get(id).lastRow = row;
    this.#tasks.delete(id);
  }

  all(): Iterable<TaskHost> {
    return this.#tasks.values();
  }

  listen(task: TaskPort, topic: string, listening: boolean): void {
    const streamers = this.#streamers.get(topic) ?? new Set();
    if (listening) this.#streamers.set(topic, streamers.add(task));
    else if (streamers.delete(task) && streamers.size === 0) this.#streamers.delete(topic);
  }

  streamersOf(topic: string): Iterable<TaskPort> {
    return this.#streamers.get(topic) ?? [];
  }

  #takeContext(id: number): AsyncContext | undefined {
    const context = this.#contexts.get(id);
    if (context) this.#contexts.delete(id);
    return context;
  }

  #take(spec: TaskSpec): Expected | undefined {
    if (this.#expected.size === 0) return undefined;
    const expected = this.#expected.get(spec);
    this.#expected.delete(spec);
    return expected;
  }
}
