import type { AnyRunTypes, Run, RunProgress, RunStatus, RunTypes } from "../index.js";
import { ledgerOf, type TaskRow, undoErrorOf } from "../internal.js";
import { createBatchedStore } from "./batched-store.js";
import { isRun, throwInvalidArgument } from "./checks.js";
import { type PlainError, toPlain, toPlainError } from "./plain-error.js";
import { reuseIfEqual } from "./reuse-if-equal.js";
import { ABSENT, selectErrors, selectNames, selectRecord, selectResults } from "./selectors.js";
import type { Store } from "./store.js";
import { hideExtras, snapshotOf, type TaskSnapshot } from "./task-snapshot.js";

/** A run at one moment, as frozen plain data. Only the results in it are the run's own values. */
export interface RunSnapshot<Results extends object = Record<string, unknown>> {
  readonly status: RunStatus;
  readonly progress: Readonly<RunProgress>;
  /** The tasks' names, in the order in which they were declared or added. */
  readonly names: readonly string[];
  readonly tasks: {
    readonly [Name in keyof Results]-?: Readonly<TaskSnapshot<Results[Name], PlainError>>;
  };
  /** The value of each task that is done. */
  readonly results: Readonly<Partial<Results>>;
  /** What each failed task threw. */
  readonly errors: { readonly [Name in keyof Results]?: PlainError };
  /** What each failed undo threw. */
  readonly undoErrors: { readonly [Name in keyof Results]?: PlainError };
}

/** What `createRunStore` returns. */
export type RunStore<Results extends object = Record<string, unknown>> = Store<
  RunSnapshot<Results>
>;

/** Converts each object once, so that its copy keeps its identity from one snapshot to the next. */
function memoise<Copy>(convert: (value: unknown) => Copy): (value: unknown) => Copy {
  const copies = new WeakMap<object, Copy>();
  return (value) => {
    if (typeof value !== "object" || !value) return convert(value);
    if (!copies.has(value)) copies.set(value, convert(value));
    return copies.get(value) as Copy;
  };
}

function createSnapshotReader(run: Run): () => RunSnapshot {
  const plainReason = memoise((reason) => toPlain(reason));
  // By outcome, since what was thrown may be no object.
  const plainErrorIn = memoise((outcome) => toPlainError((outcome as { error: unknown }).error));

  const plainBoxedError = memoise((box) => toPlainError((box as { value: unknown }).value));

  function plainTask(task: TaskRow): TaskSnapshot {
    const snapshot = snapshotOf(task);
    const error = snapshot.state === "failed" ? plainErrorIn(task.outcome?.value) : undefined;
    const last = task.calls?.lastError;
    const lastError = snapshot.lastError === snapshot.error ? error : last && plainBoxedError(last);
    const reason = plainReason(snapshot.reason);
    return hideExtras({ ...snapshot, error, lastError, reason } as TaskSnapshot);
  }

  const names = selectNames();
  const results = selectResults();
  const errors = selectErrors(plainErrorIn);
  const undoErrors = selectRecord((task) => {
    const error = undoErrorOf(task);
    return error ? plainBoxedError(error) : ABSENT;
  });
  const tasks = selectRecord<TaskSnapshot>((task, last) => {
    const next = plainTask(task);
    const mayBeSame = last !== ABSENT && last?.lastError === next.lastError;
    return Object.freeze(reuseIfEqual(mayBeSame ? last : undefined, next));
  });
  let snapshot: RunSnapshot | undefined;

  // immer, and so Redux Toolkit, stops freezing at a frozen object, and so never reaches a result.
  return () => {
    const ledger = ledgerOf(run);
    const next = {
      status: run.status,
      progress: Object.freeze(reuseIfEqual(snapshot?.progress, run.progress())),
      names: names(ledger),
      tasks: Object.freeze(tasks(ledger)),
      results: Object.freeze(results(ledger)),
      errors: Object.freeze(errors(ledger)),
      undoErrors: Object.freeze(undoErrors(ledger)),
    } as RunSnapshot;
    snapshot = Object.freeze(reuseIfEqual(snapshot, next));
    return snapshot;
  };
}

/**
 * Follows a run as plain, immutable data, in which what did not change keeps its identity.
 *
 * @example
 * const { subscribe, getSnapshot } = createRunStore(run);
 * const unsubscribe = subscribe(() => draw(getSnapshot()));
 */
export function createRunStore<Types extends RunTypes = AnyRunTypes>(
  run: Run<Types>,
): RunStore<Types["results"]>;
export function createRunStore(run: Run): RunStore {
  if (!isRun(run)) throwInvalidArgument("createRunStore", "a run", run);
  const { subscribe, getSnapshot } = createBatchedStore(run, createSnapshotReader(run));
  return {
    getSnapshot,
    subscribe(listener) {
      if (typeof listener !== "function") throwInvalidArgument("subscribe", "a function", listener);
      return subscribe(listener);
    },
  };
}
