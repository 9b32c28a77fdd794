import { storeWindows } from "../limits/save.js";
import type { NestedState } from "../nesting/record.js";
import { nestedRunsOf } from "../nesting/save.js";
import type { Ledger, RunVersion } from "../state/ledger.js";
import { allTasks, rowsAt, taskAt } from "../state/ledger.js";
import type { Row, TaskRow, TopicRow } from "../state/rows.js";
import { isUndo } from "../state/rows.js";
import { isSameData } from "../state/same-data.js";
import { changedItems, createTable } from "../state/structures/table.js";
import { describeTopic, storeEvent } from "../topics/save.js";
import { undoneBy } from "../undo/hooks.js";
import { piecesOf } from "../undo/pieces.js";
import type { SavedNested, SaveSettings, StoredRun, StoredStatus, StoredTask } from "./format.js";
import { needsFormat3, packValue } from "./format.js";
import { describeRun, forgottenTask, storeRowless, storeStatus, storeTask } from "./store.js";

// A run as it stood, in independent entries by key, so that a store can append only what changes.

/** A key with its new value, or with none if it is deleted. */
export type Entry = readonly [key: string, value: unknown];

type RunEntry = StoredStatus &
  Pick<StoredRun, "plan" | "closed" | "lastNumber"> & { format: 2 | 3 };

type Window = StoredRun["windows"][number];

/**
 * A change of one of these is always written: a value that is given again may have changed inside.
 */
const WRITTEN_FIELDS = ["attempts", "outcome", "pendingOutcome", "checkpoint"] as const;

const NO_ROWS = createTable<never>();

const runEntry = ({ ledger, paused }: RunVersion, isFormat3: boolean): RunEntry => ({
  format: isFormat3 ? 3 : 2,
  ...describeRun(ledger),
  ...storeStatus(ledger, { paused }),
});

function* topicEntries(
  ledger: Ledger,
  before: TopicRow | undefined,
  after: TopicRow | undefined,
): Generator<Entry> {
  const { name } = (after ?? before) as TopicRow;
  const topic = after && describeTopic(after);
  if (!isSameData(topic, before && describeTopic(before))) yield [`topic ${name}`, topic];
  for (const [index, , event] of changedItems(
    before?.events ?? NO_ROWS,
    after?.events ?? NO_ROWS,
  )) {
    yield [`event ${index} ${name}`, event && storeEvent(ledger, event.value)];
  }
}

/** The rate-limited units in use, summed by resource and by the time of their return. */
function windowsOf(ledger: Ledger | undefined): Map<string, Window> {
  const windows = new Map<string, Window>();
  for (const window of ledger ? storeWindows(ledger) : []) {
    const { amount, ...identity } = window;
    const key = `window ${JSON.stringify(Object.values(identity))}`;
    windows.set(key, { ...window, amount: amount + (windows.get(key)?.amount ?? 0) });
  }
  return windows;
}

function* windowEntries(before: Ledger | undefined, after: Ledger): Generator<Entry> {
  const [was, is] = [windowsOf(before), windowsOf(after)];
  for (const key of was.keys()) if (!is.has(key)) yield [key, undefined];
  for (const [key, window] of is) if (was.get(key)?.amount !== window.amount) yield [key, window];
}

export interface EntrySettings extends SaveSettings {
  /** The tasks that need format 3, as of `before`. It is brought up to date. */
  readonly format3?: Set<string>;
  /** The tasks that have read further fields of the input since `before`, which no row shows. */
  readonly newReaders?: ReadonlySet<number>;
}

/** A nested run has entries of its own, to which its task's entry refers by id. */
const storeNested = ({ id, stored }: NestedState): SavedNested =>
  stored ? { id, value: stored } : { id };

function* nestedEntries(
  name: string,
  before: TaskRow | undefined,
  after: TaskRow | undefined,
  { countsCrashes }: SaveSettings,
): Generator<Entry> {
  const [was, is] = [nestedRunsOf(before), nestedRunsOf(after)];
  const prefix = (id: number): string => `nested ${id} ${JSON.stringify(name)} `;
  for (const [id, run] of was) {
    if (is.has(id)) continue;
    for (const [key] of changedEntries(undefined, run, {})) yield [prefix(id) + key, undefined];
  }
  for (const [id, run] of is) {
    if (was.get(id) === run) continue;
    for (const [key, entry] of changedEntries(was.get(id), run, { countsCrashes }))
      yield [prefix(id) + key, entry];
  }
}

/** The tasks whose entries may have changed, each with its row as it was and as it is. */
function changedTasks(
  before: RunVersion | undefined,
  { ledger, input }: RunVersion,
  { newReaders }: EntrySettings,
): Map<number, readonly [TaskRow | undefined, TaskRow | undefined]> {
  const changed = new Map<number, readonly [TaskRow | undefined, TaskRow | undefined]>();
  const include = ({ id }: TaskRow): unknown =>
    changed.set(id, [before && taskAt(before.ledger, id), taskAt(ledger, id)]);
  for (const [, was, is] of changedItems<Row>(before?.ledger.rows ?? NO_ROWS, ledger.rows)) {
    const row = (is ?? was) as Row;
    // The attempts of an undo are in the entry of its task.
    if (row.kind === "task" && !row.links.spec.refreshes)
      include(isUndo(row) ? undoneBy(ledger, row) : row);
  }
  for (const task of rowsAt<TaskRow>(ledger, [...(newReaders ?? [])])) include(task);
  // A piece of work leaves out its input only while that is the run's.
  if (before && ledger.undo && before.input !== input) {
    for (const task of allTasks(ledger)) {
      if (
        piecesOf(task).some(
          ({ given }) => given.input === before.input.value || given.input === input.value,
        )
      )
        include(task);
    }
  }
  return changed;
}

function* taskEntries(
  before: RunVersion | undefined,
  after: RunVersion,
  settings: EntrySettings,
): Generator<Entry> {
  const store = ({ ledger, input }: RunVersion, task: TaskRow): StoredTask =>
    storeTask(ledger, task, { ...settings, input: input.value, storeNested });
  for (const [was, is] of changedTasks(before, after, settings).values()) {
    const { name, origin, links } = (is ?? was) as TaskRow;
    if (was?.nesting ?? is?.nesting) yield* nestedEntries(name, was, is, settings);
    const entry = is ? store(after, is) : origin ? undefined : forgottenTask(links.spec);
    if (entry && needsFormat3(entry)) settings.format3?.add(name);
    else settings.format3?.delete(name);
    // The bodies of a nested plan read the input as they go.
    const isSame =
      was &&
      is &&
      !settings.newReaders?.has(is.id) &&
      WRITTEN_FIELDS.every((field) => was[field] === is[field]) &&
      (was.nesting === is.nesting || !after.ledger.constants.plan.live) &&
      isSameData(entry, store(before as RunVersion, was));
    if (!isSame) yield [`task ${name}`, entry];
  }
}

/**
 * The entries that differ between two versions of a run, or all of them. The cost follows their
 * number.
 */
export function* changedEntries(
  before: RunVersion | undefined,
  after: RunVersion,
  settings: EntrySettings,
): Generator<Entry> {
  const { ledger, input } = after;
  const earlier = before?.ledger;
  const { format3 = new Set<string>() } = settings;
  const runBefore = before && runEntry(before, format3.size > 0);
  if (before?.input !== input) yield ["input", packValue(input.value)];
  const [was, is] = [earlier?.limits, ledger.limits];
  if (was?.refills !== is?.refills || was?.newRateUses !== is?.newRateUses)
    yield* windowEntries(earlier, ledger);
  yield* taskEntries(before, after, { ...settings, format3 });
  for (const [, was, is] of changedItems<Row>(earlier?.rows ?? NO_ROWS, ledger.rows)) {
    if ((is ?? was)?.kind === "topic") yield* topicEntries(ledger, was as TopicRow, is as TopicRow);
  }
  for (const task of before ? [] : storeRowless(ledger)) {
    if (needsFormat3(task)) format3.add(task.name);
    yield [`task ${task.name}`, task];
  }
  const run = runEntry(after, format3.size > 0);
  if (!isSameData(runBefore, run)) yield ["run", run];
}
