import type { AnyActorRef } from "xstate";
import { isStopping } from "../../../machines/plan/ending/record.js";
import { goOn } from "../../../machines/plan/go-on.js";
import { nestedStateOf } from "../../../machines/plan/nesting/hooks.js";
import type { Explanation } from "../../../machines/plan/reporting/explain.js";
import { explainInside } from "../../../machines/plan/reporting/explain-inside.js";
import { readNested } from "../../../machines/plan/saving/restore.js";
import type { BodyInputs, Ending } from "../../../machines/plan/state/attempt-records.js";
import { momentOn } from "../../../machines/plan/state/clock.js";
import type { RunVersion } from "../../../machines/plan/state/ledger.js";
import { versionOf } from "../../../machines/plan/state/ledger.js";
import { resultsFor } from "../../../machines/plan/state/results.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { Box } from "../../../machines/plan/state/structures/box.js";
import { mayUndo, pieceUndoneBy } from "../../../machines/plan/undo/hooks.js";
import { areSameValues } from "../../../machines/plan/undo/same-values.js";
import type { BodyCount } from "../body-count.js";
import type { NestedHost, ParentPort, TurnsPort } from "../task/task-port.js";
import type { Run } from "../types/run.js";
import { GO_ON, undoErrorIn } from "./actor-body.js";
import { ActorCall } from "./actor-call.js";

/** The turns of the host that last had a nested run. Its bodies may outlast it. */
const lastTurns = new WeakMap<RunVersion, TurnsPort>();

/**
 * One call of a body that is a plan. It goes on with the nested run that its row has, if there is
 * one, and tells the outer plan of each change in it. The row of an undo winds that run up.
 */
export class NestedCall extends ActorCall implements ParentPort {
  #inner: { run: Run; host: NestedHost } | undefined;
  #told: RunVersion | undefined;
  /** The outer run's input as the nested run has it, and the version of it that bodies read. */
  #input: unknown;
  #inputVersion: unknown;
  /** Set once it is suspended: whether the nested run had been paused by its own handle. */
  #suspended: { wasPaused: boolean } | undefined;
  #isInGrace = false;

  get #isUndo(): boolean {
    return this.attempt.task.spec.undoes !== undefined;
  }

  override get ending(): Pick<Ending, "undoError"> {
    const undoError = this.#inner?.host.ledger.undo && undoErrorIn(this.#inner.run.report());
    return undoError ? { undoError } : {};
  }

  override start(row: TaskRow): void {
    const { run, spec } = this.attempt.task;
    // Bodies get the original through `track`, and undos this.
    const given = { input: run.inputReads.copy, results: resultsFor(run.ledger, row) };
    const moment = momentOn(run.clock);
    let state = nestedStateOf(run.ledger, row);
    if (state && !state.run) {
      const facts = this.#isUndo
        ? { ...pieceUndoneBy(run.ledger, row), isOver: true }
        : { given, isOver: false };
      state = readNested(spec, { id: state.id, value: state.stored }, facts, moment);
    }
    const earlier = versionOf(state);
    this.#input = run.input;
    this.#inputVersion = run.inputReads.version;
    if (!earlier) this.spawn(given);
    else {
      const isSame = this.#isUndo || areSameValues(earlier.input.value, given);
      const stood = isSame ? earlier : { ...earlier, input: new Box(given) };
      this.spawn({ ...(stood.input.value as object), [GO_ON]: goOn(stood, moment, this.#isUndo) });
    }
    const inner = this.#connect();
    if (inner && earlier) lastTurns.get(earlier)?.handOver(inner.host.turns);
  }

  #connect(): { run: Run; host: NestedHost } | undefined {
    const { attempt, child } = this;
    const { task } = attempt;
    if (this.#inner || !child || attempt.isOver) return this.#inner;
    const run = task.run.runOf(child);
    const host = task.run.hostOf(run);
    this.#inner = { run, host };
    task.nested = child;
    host.parent = this;
    host.journal = task.run.journal?.forNested(host);
    let reported = 0;
    run.on("change", () => {
      const progress = this.#isUndo ? 0 : run.progress().fraction;
      if (progress !== reported)
        attempt.send({ type: "body.progress", task: task.spec.name, progress });
      reported = progress;
    });
    this.onChange();
    return this.#inner;
  }

  override abort(reason: Error): void {
    const { run, host } = this.#inner ?? {};
    if (!run || !host) {
      this.attempt.abandon();
      return;
    }
    // Neither a pause nor a rerun undoes anything.
    const next = this.attempt.task.row?.pendingOutcome?.value.state;
    if (next === "paused" || (next === "rerun" && host.ledger.undo)) {
      this.#suspended = { wasPaused: run.status === "paused" };
      host.send({ type: "suspend" });
    } else void run.cancel(reason);
    this.onChange();
  }

  onChange(): void {
    const { attempt } = this;
    const { task, callNumber: call } = attempt;
    if (this.#inner) this.#noteRest(this.#inner.host);
    if (!this.#inner || attempt.isOver || !this.#inner.host.isAttached) return;
    const { host } = this.#inner;
    const { ledger, input } = host.context;
    const paused = this.#suspended?.wasPaused ?? host.status === "paused";
    if (this.#told?.ledger !== ledger || this.#told.paused !== paused) {
      this.#told = { ledger, input, paused };
      lastTurns.set(this.#told, host.turns);
      task.run.send({ type: "body.nested", task: task.spec.name, call, run: new Box(this.#told) });
    }
    if (this.#suspended && host.status === "paused" && ledger.running === 0) attempt.abandon();
    // The grace bounds what is left once the undos have ended, and never the undos themselves.
    const isWindingUp = attempt.isAborted || this.#isUndo;
    if (!isWindingUp || this.#isInGrace || mayUndo(ledger) || !host.isActive || attempt.isOver)
      return;
    this.#isInGrace = true;
    attempt.startGrace(() => (attempt.isAborted ? attempt.abandon() : this.#endUndo()));
  }

  /** The outer run may come to rest when this one does, and has no other reason to look. */
  #noteRest(host: NestedHost): void {
    const { run } = this.attempt.task;
    if (!this.attempt.isOver && host.isActive && host.hasNothingToDo) {
      run.resting = (run.resting ?? new Set()).add(host);
      run.wake();
    } else run.resting?.delete(host);
  }

  protected override finish(): void {
    const { attempt, child } = this;
    this.#connect();
    this.onChange();
    try {
      if (this.#isUndo) this.#endUndo();
      else attempt.succeed(this.body.nested?.resultsOf(child as AnyActorRef));
    } catch (error) {
      attempt.fail(error);
    }
  }

  #endUndo(): void {
    const { undoError } = this.ending;
    if (undoError) this.attempt.fail(undoError);
    else this.attempt.succeed(undefined);
  }

  /** A field that none of its bodies has read is simply there for those that start later. */
  passOnInput(): void {
    const { run } = this.attempt.task;
    if (this.#isUndo || this.attempt.isAborted || !run.inputReads.isTracked) return;
    run.parent?.passOnInput();
    const host = this.#inner?.host;
    if (!host || run.input === this.#input || isStopping(host.ledger)) return;
    this.#input = run.input;
    this.#inputVersion = run.inputReads.version;
    host.send({
      type: "update",
      input: { ...(host.input as object), input: run.inputReads.copy },
      tasks: [],
    });
  }

  get bodies(): BodyCount | undefined {
    return this.attempt.bodies;
  }

  get isTracked(): boolean {
    return !this.#isUndo && this.attempt.task.run.inputReads.isTracked;
  }

  get inputVersion(): unknown {
    return this.#inputVersion;
  }

  track(given: BodyInputs, version: unknown): BodyInputs {
    const { run, row } = this.attempt.task;
    return run.inputReads.attach({ ...given }, row as TaskRow, version);
  }

  override explain(): Omit<Explanation, "state"> | undefined {
    if (!this.#inner) return undefined;
    const { run, host } = this.#inner;
    return explainInside(host.ledger, (name) => run.explain(name));
  }
}
