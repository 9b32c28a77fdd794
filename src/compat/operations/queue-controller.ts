import { checkFunction, isAbsent, refuse } from "../common/checks.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { BackingRun } from "./backing-run.js";
import { asOperation } from "./construct.js";
import { logInfo } from "./logger.js";
import { QueuedOperations } from "./queued-operations.js";

interface PublicQueue {
  name: string | undefined;
  logLevel: number | null | undefined;
}

const describeCount = (count: number, kind: string): string =>
  `${count} ${kind} operation${count === 1 ? "" : "s"}`;

/** Implements one queue: it keeps whether the queue is started, its limit and its listeners. */
export class QueueController {
  readonly operations: QueuedOperations;
  readonly #listeners = { start: [] as (() => void)[], stop: [] as (() => void)[] };
  #maximum: number | undefined;
  #isStarted = false;
  #loggedCounts = { running: 0, queued: 0 };

  constructor(
    private readonly queue: PublicQueue,
    inspect: () => Inspect,
  ) {
    const run = new BackingRun(() => String(queue.name || "OperationQueue"), inspect);
    run.setPaused(true);
    this.operations = new QueuedOperations(run, () => this.#logCounts());
  }

  get maximum(): number | undefined {
    return this.#maximum;
  }

  set maximum(maximum: number | undefined) {
    const limit = isAbsent(maximum) ? Infinity : Number(maximum);
    if (!(limit >= 0)) refuse("`maxConcurrentOperations`", "a number, 0 or more", maximum);
    this.#maximum = maximum;
    this.operations.run.setLimit(Math.ceil(limit));
    this.operations.run.advance();
  }

  add(given: unknown[]): void {
    const added = given.flat().map((it) => asOperation("What is added to a queue", it));
    for (const operation of added) this.operations.add(operation);
    this.operations.run.advance();
    this.#logCounts();
  }

  on(change: "start" | "stop", listener: () => void): void {
    checkFunction("A queue's listener", listener);
    this.#listeners[change].push(() => listener.call(this.queue));
  }

  start(): void {
    if (this.#isStarted) return;
    this.#isStarted = true;
    logInfo("OperationQueue", this.queue, () => "has started.");
    const fillSlots = (): void => {
      // A listener may have stopped it again.
      this.operations.run.setPaused(!this.#isStarted);
      this.operations.run.advance();
    };
    callNested([...this.#listeners.start, fillSlots]);
  }

  stop(cancel: boolean): void {
    const calls = this.#isStarted ? [...this.#listeners.stop] : [];
    if (this.#isStarted) logInfo("OperationQueue", this.queue, () => "has stopped.");
    this.#isStarted = false;
    this.operations.run.setPaused(true);
    if (cancel) calls.push(() => this.operations.cancelStarted());
    callNested(calls);
  }

  #logCounts(): void {
    const { running, queued } = this.operations;
    if (running === this.#loggedCounts.running && queued === this.#loggedCounts.queued) return;
    this.#loggedCounts = { running, queued };
    logInfo("OperationQueue", this.queue, () => {
      const rest = queued > 0 ? ` and ${describeCount(queued, "queued")}` : "";
      return `now has ${describeCount(running, "running")}${rest}.`;
    });
  }
}
