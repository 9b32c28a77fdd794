import { wantsDispatch } from "../../../machines/plan/attempts/dispatch.js";
import type { Decision } from "../../../machines/plan/dependencies/readiness.js";
import type { PlanContext } from "../../../machines/plan/plan-context.js";
import { hasBacklog } from "../../../machines/plan/plan-context.js";
import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import { rerunCountOf } from "../../../machines/plan/reruns/record.js";
import type { Ending } from "../../../machines/plan/state/attempt-records.js";
import { taskAt } from "../../../machines/plan/state/ledger.js";
import { resultsFor } from "../../../machines/plan/state/results.js";
import { isUndo } from "../../../machines/plan/state/rows.js";
import { undoArguments } from "../../../machines/plan/undo/undo.js";
import { needsDeadlockCheck } from "../../../machines/plan/waits/record.js";
import type { AsyncContext } from "../async-context.js";
import { decideStart } from "../task/callbacks.js";
import type { BodyCall, InputPort, Journal, TaskPort, TurnsPort } from "../task/task-port.js";
import type { Notifier } from "./notifier.js";

/** What the turns need of their run. */
export interface TurnsHost {
  readonly context: PlanContext;
  readonly notifier: Notifier;
  readonly journal: Journal | undefined;
  readonly inputReads: InputPort;
  readonly startContext: AsyncContext;
  send(event: PlanEvent): void;
}

/**
 * What one turn does: it tells the plan what has happened, has it dispatch, and calls the bodies.
 * Users' code is called only from here, and so never inside a transition.
 */
export class Turns implements TurnsPort {
  #endings: Ending[] = [];
  #whens: TaskPort[] = [];
  #decisions: { task: TaskPort; reruns: number; decision: Decision }[] = [];
  #calls: BodyCall[] = [];
  #isFlush = false;
  #next: TurnsPort | undefined;
  /** Whether a user's function is on the stack, which may be a microtask after its turn. */
  isCalling = false;

  constructor(
    private readonly host: TurnsHost,
    private readonly requestTurn: () => void,
  ) {}

  postEnding(ending: Ending): void {
    if (this.#next) {
      if (ending.state === "late") this.#next.postEnding(ending);
      return;
    }
    this.#endings.push(ending);
    this.requestTurn();
  }

  handOver(next: TurnsPort): void {
    this.#next = next;
    for (const ending of this.#endings.splice(0)) this.postEnding(ending);
  }

  postWhen(task: TaskPort): void {
    this.#whens.push(task);
  }

  postCall(attempt: BodyCall): void {
    this.#calls.push(attempt);
  }

  /** The endings that have arrived and that the plan has not been told of. */
  takeEndings(): Extract<PlanEvent, { type: "bodies.ended" }> | undefined {
    if (this.#endings.length === 0) return undefined;
    return { type: "bodies.ended", endings: this.#endings.splice(0) };
  }

  /** Endings come first, then the listeners, and only then does anything new start. */
  take(isFlush: boolean): void {
    const { host } = this;
    this.#isFlush = isFlush;
    if (this.#canCombine()) host.send({ type: "dispatch", endings: this.#endings.splice(0) });
    else this.#reportThenDispatch();
    if (this.#calls.length > 0) {
      for (const attempt of this.#calls.splice(0))
        this.#callFor(attempt.task, () => attempt.call());
    }
    host.notifier.endTurn();
  }

  get isCheckDue(): boolean {
    const { context } = this.host;
    return needsDeadlockCheck(context.ledger) && !hasBacklog(context);
  }

  checkForDeadlocks(): void {
    this.#sendEndings();
    this.host.send({ type: "check" });
  }

  /**
   * A lone ending that no listener could act on goes in with the dispatch, to save a transition.
   */
  #canCombine(): boolean {
    const { notifier, context, journal } = this.host;
    const isAlone = this.#endings.length === 1 && this.#whens.length + this.#decisions.length === 0;
    return (
      isAlone &&
      this.#calls.length === 0 &&
      !journal &&
      notifier.listeners.isEmpty &&
      !hasBacklog(context)
    );
  }

  #reportThenDispatch(): void {
    const { host } = this;
    this.#sendEndings();
    const hasAnswers = this.#askWhens();
    host.notifier.listeners.deliver();
    const isReported = hasAnswers && this.#whens.length + this.#endings.length === 0;
    if (hasBacklog(host.context)) host.send({ type: "flush" });
    // A rate's window starts at the next dispatch, so bodies that are already due are called first.
    else if (this.#calls.length > 0) this.requestTurn();
    else if (isReported && wantsDispatch(host.context.ledger) && !host.journal?.waitsFor())
      host.send({ type: "dispatch" });
  }

  #sendEndings(): void {
    const ended = this.takeEndings();
    if (ended) this.host.send(ended);
  }

  /** Tells the plan the answers so far. Returns false if some are a microtask away. */
  #askWhens(): boolean {
    let unanswered = this.#whens.length;
    for (const task of unanswered > 0 ? this.#whens.splice(0) : []) {
      this.#callFor(task, () => {
        unanswered--;
        const { ledger, input } = this.host.context;
        const row = taskAt(ledger, task.id);
        if (row?.phase !== "deciding") return;
        const given = isUndo(row)
          ? undoArguments(ledger, row)
          : this.host.inputReads.attach(
              { input: input.value, results: resultsFor(ledger, row) },
              row,
            );
        const decision = decideStart(row, given);
        this.#decisions.push({ task, reruns: rerunCountOf(row), decision });
        this.requestTurn();
      });
    }
    if (this.#decisions.length > 0) {
      // An answer from before a rerun is to another question.
      const decisions = this.#decisions
        .splice(0)
        .flatMap(({ task, reruns, decision }) =>
          rerunCountOf(task.row) === reruns ? [decision] : [],
        );
      this.host.send({ type: "when.decided", decisions });
    }
    if (unanswered > 0) this.requestTurn();
    return unanswered === 0;
  }

  /** Calls a user's function in the async context of the task's `add`, or of the run's start. */
  #callFor(task: TaskPort, callback: () => void): void {
    const context = task.asyncContext ?? this.host.startContext;
    const call = (): void => {
      this.isCalling = true;
      callback();
      this.isCalling = false;
    };
    if (this.#isFlush) context.runNow(call);
    else context.run(call);
  }
}
