import type { Ending } from "../../../machines/plan/attempts/attempts.js";
import { wantsDispatch } from "../../../machines/plan/attempts/dispatch.js";
import type { Decision } from "../../../machines/plan/dependencies/readiness.js";
import type { PlanContext } from "../../../machines/plan/plan-context.js";
import { hasBacklog } from "../../../machines/plan/plan-context.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import { askWhen } from "../task/callbacks.js";
import { resultsFor } from "../task/results.js";
import type { TaskPort, TurnsPort } from "../task/task-port.js";
import type { Notifier } from "./notifier.js";

/** What the turns need of their run. */
export interface TurnsHost {
  readonly context: PlanContext;
  readonly notifier: Notifier;
  send(event: PlanEvent): void;
}

/**
 * What one turn does: it tells the plan what has happened, has it dispatch, and calls the bodies.
 * Users' code is called only from here, and so never inside a transition.
 */
export class Turns implements TurnsPort {
  #endings: Ending[] = [];
  #whens: TaskPort[] = [];
  #calls: { call(): void }[] = [];

  constructor(
    private readonly host: TurnsHost,
    private readonly requestTurn: () => void,
  ) {}

  postEnding(ending: Ending): void {
    this.#endings.push(ending);
    this.requestTurn();
  }

  postWhen(task: TaskPort): void {
    this.#whens.push(task);
  }

  postCall(attempt: { call(): void }): void {
    this.#calls.push(attempt);
  }

  /** The endings that have arrived and that the plan has not been told of. */
  takeEndings(): Extract<PlanEvent, { type: "bodies.ended" }> | undefined {
    if (this.#endings.length === 0) return undefined;
    return { type: "bodies.ended", endings: this.#endings.splice(0) };
  }

  /** Endings come first, then the listeners, and only then does anything new start. */
  take(): void {
    const { host } = this;
    if (this.#canCombine()) host.send({ type: "dispatch", endings: this.#endings.splice(0) });
    else this.#reportThenDispatch();
    if (this.#calls.length > 0) for (const attempt of this.#calls.splice(0)) attempt.call();
    host.notifier.endTurn();
  }

  get needsDeadlockCheck(): boolean {
    const { context } = this.host;
    return context.ledger.needsDeadlockCheck && !hasBacklog(context);
  }

  checkForDeadlocks(): void {
    this.#sendEndings();
    this.host.send({ type: "check" });
  }

  /** A lone ending that no listener could act on goes in with the dispatch, to save a transition. */
  #canCombine(): boolean {
    const { notifier, context } = this.host;
    const isAlone = this.#endings.length === 1 && this.#whens.length === 0;
    return isAlone && notifier.listeners.isEmpty && !hasBacklog(context);
  }

  #reportThenDispatch(): void {
    const { host } = this;
    this.#sendEndings();
    if (this.#whens.length > 0) this.#askWhens();
    host.notifier.listeners.deliver();
    const isReported = this.#whens.length + this.#endings.length === 0;
    if (hasBacklog(host.context)) host.send({ type: "flush" });
    else if (isReported && wantsDispatch(host.context.ledger)) host.send({ type: "dispatch" });
  }

  #sendEndings(): void {
    const ended = this.takeEndings();
    if (ended) this.host.send(ended);
  }

  #askWhens(): void {
    const decisions: Decision[] = [];
    for (const { id, spec } of this.#whens.splice(0)) {
      const { ledger, input } = this.host.context;
      const row = taskAt(ledger, id);
      if (row?.phase !== "deciding") continue;
      decisions.push(askWhen(spec, input.value, resultsFor(ledger, row)));
    }
    this.host.send({ type: "when.decided", decisions });
  }
}
