import { checkFunction, isAbsent, refuse } from "../common/checks.js";
import type { Inspect } from "../common/inspect.js";
import { callNested } from "../common/nesting.js";
import { asOperation } from "./construct.js";
import { Line } from "./line.js";
import { tell } from "./logger.js";
import { Stage } from "./stage.js";

interface Face {
  name: string | undefined;
  logLevel: number | null | undefined;
}

const counted = (count: number, kind: string): string =>
  `${count} ${kind} operation${count === 1 ? "" : "s"}`;

/** The inside of one queue: its switch, its limit and its listeners. */
export class QueueControl {
  readonly line: Line;
  readonly #listeners = { start: [] as (() => void)[], stop: [] as (() => void)[] };
  #maximum: number | undefined;
  #isStarted = false;
  #told = { running: 0, queued: 0 };

  constructor(
    private readonly face: Face,
    inspect: () => Inspect,
  ) {
    const stage = new Stage(() => String(face.name || "OperationQueue"), inspect);
    stage.setPaused(true);
    this.line = new Line(stage, () => this.#tellCounts());
  }

  get maximum(): number | undefined {
    return this.#maximum;
  }

  set maximum(maximum: number | undefined) {
    const limit = isAbsent(maximum) ? Infinity : Number(maximum);
    if (!(limit >= 0)) refuse("`maxConcurrentOperations`", "a number, 0 or more", maximum);
    this.#maximum = maximum;
    this.line.stage.setLimit(Math.ceil(limit));
    this.line.stage.advance();
  }

  add(given: unknown[]): void {
    const operations = given.flat().map((it) => asOperation("What is added to a queue", it));
    for (const operation of operations) this.line.add(operation);
    this.line.stage.advance();
    this.#tellCounts();
  }

  on(change: "start" | "stop", listener: () => void): void {
    checkFunction("A queue's listener", listener);
    this.#listeners[change].push(() => listener.call(this.face));
  }

  start(): void {
    if (this.#isStarted) return;
    this.#isStarted = true;
    tell("OperationQueue", this.face, () => "has started.");
    const fill = (): void => {
      // A listener may have stopped it again.
      this.line.stage.setPaused(!this.#isStarted);
      this.line.stage.advance();
    };
    callNested([...this.#listeners.start, fill]);
  }

  stop(cancel: boolean): void {
    const calls = this.#isStarted ? [...this.#listeners.stop] : [];
    if (this.#isStarted) tell("OperationQueue", this.face, () => "has stopped.");
    this.#isStarted = false;
    this.line.stage.setPaused(true);
    if (cancel) calls.push(() => this.line.cancelStarted());
    callNested(calls);
  }

  #tellCounts(): void {
    const { running, queued } = this.line;
    if (running === this.#told.running && queued === this.#told.queued) return;
    this.#told = { running, queued };
    tell("OperationQueue", this.face, () => {
      const rest = queued > 0 ? ` and ${counted(queued, "queued")}` : "";
      return `now has ${counted(running, "running")}${rest}.`;
    });
  }
}
