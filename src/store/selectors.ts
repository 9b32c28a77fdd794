import { forgottenCauseOf, hideInherited, type Ledger, setKey, type TaskRow } from "../internal.js";
import { forEachChangedTask } from "./changed-tasks.js";

/** Gives the same value for each later ledger of one run, until its part of that ledger changes. */
export type Selector<Value> = (ledger: Ledger) => Value;

/** In place of a value: the task has no entry in the record. */
export const ABSENT = Symbol("absent");

interface Entry<Value> {
  name: string;
  value: Value;
}

/** Calls `pick` only for the tasks that changed, and `build` only if that gave something new. */
function selectFromTasks<Value, Whole>(
  pick: (task: TaskRow, last: Value | undefined) => Value,
  build: (entries: Iterable<Entry<Value>>) => Whole,
): Selector<Whole> {
  /** Ids rise, so this is in the order in which the tasks were declared or added. */
  const entries = new Map<number, Entry<Value>>();
  let seen: Ledger | undefined;
  let whole = build([]);
  return (ledger) => {
    let hasChanged = false;
    forEachChangedTask(seen, ledger, (id, task) => {
      const last = entries.get(id);
      const value = task ? pick(task, last?.value) : ABSENT;
      hasChanged ||= !Object.is(value, last ? last.value : ABSENT);
      // Even without a value, a name such as `constructor` must hide what a record inherits.
      hasChanged ||= !last && !!task && task.name in Object.prototype;
      if (task) entries.set(id, { name: task.name, value: value as Value });
      else entries.delete(id);
    });
    seen = ledger;
    if (hasChanged) whole = build(entries.values());
    return whole;
  };
}

/** A record by task name. `pick` is given what it returned for that task last time. */
export function selectRecord<Value>(
  pick: (task: TaskRow, last: Value | typeof ABSENT | undefined) => Value | typeof ABSENT,
): Selector<Record<string, Value>> {
  return selectFromTasks(pick, (entries) => {
    const record: Record<string, Value> = {};
    for (const { name, value } of entries) {
      if (value === ABSENT) hideInherited(record, name);
      else setKey(record, name, value);
    }
    return record;
  });
}

export const selectResults = (): Selector<Record<string, unknown>> =>
  selectRecord(({ outcome }) => (outcome?.value.state === "done" ? outcome.value.result : ABSENT));

export function selectErrors(
  convert = (failure: { error: unknown }): unknown => failure.error,
): Selector<Record<string, unknown>> {
  const select = selectRecord(({ outcome }) =>
    outcome?.value.state === "failed" ? convert(outcome.value) : ABSENT,
  );
  let last: { own: object; failure: object; errors: Record<string, unknown> } | undefined;
  return (ledger) => {
    const own = select(ledger);
    const failure = forgottenCauseOf(ledger);
    if (!failure) return own;
    if (last?.own !== own || last.failure !== failure) {
      last = {
        own,
        failure,
        errors: { [failure.task]: convert({ error: failure.cause }), ...own },
      };
    }
    return last.errors;
  };
}

export const selectNames = (): Selector<readonly string[]> =>
  selectFromTasks(
    () => true,
    (entries) => Object.freeze(Array.from(entries, ({ name }) => name)),
  );
