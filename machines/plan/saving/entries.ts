import { storeWindows } from "../limits/save.js";
import type { Ledger } from "../state/ledger.js";
import { taskNamed } from "../state/ledger.js";
import type { Row, TaskRow, TopicRow } from "../state/rows.js";
import { isSameData } from "../state/same-data.js";
import type { Box } from "../state/structures/box.js";
import { changedItems, createTable } from "../state/structures/table.js";
import { describeTopic, storeEvent } from "../topics/save.js";
import type {
  SavedTopic,
  SavedValue,
  SaveOptions,
  StoredRun,
  StoredStatus,
  StoredTask,
} from "./format.js";
import { packValue } from "./format.js";
import type { TrustedSave } from "./read-save.js";
import { refuseSave, STORED } from "./read-save.js";
import { describeRun, forgottenTask, storeRowless, storeStatus, storeTask } from "./store.js";

// A run as it stood, in independent entries by key, so that a store can append only what changes.

/** A key with its new value, or with none if it is deleted. */
export type Entry = readonly [key: string, value: unknown];

/** A run at one moment. Both parts are immutable, so its entries may be read long after. */
export interface RunVersion {
  readonly ledger: Ledger;
  readonly input: Box;
  readonly paused: boolean;
}

type RunEntry = StoredStatus & Pick<StoredRun, "plan" | "closed" | "lastNumber"> & { format: 2 };

type Window = StoredRun["windows"][number];

/**
 * A change of one of these is always written: a value that is given again may have changed inside.
 */
const WRITTEN_FIELDS = ["attempts", "outcome", "pendingOutcome", "checkpoint"] as const;

const NO_ROWS = createTable<never>();

const runEntry = ({ ledger, paused }: RunVersion): RunEntry => ({
  format: 2,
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

function taskEntry(
  [earlier, ledger]: readonly [Ledger | undefined, Ledger],
  before: TaskRow | undefined,
  after: TaskRow | undefined,
  options: SaveOptions,
): Entry | undefined {
  const { name, origin, links } = (after ?? before) as TaskRow;
  if (links.spec.undoes !== undefined) {
    // An undo's attempts are in the entry of its task.
    const task =
      after?.attempts !== (before?.attempts ?? 0) && taskNamed(ledger, links.spec.undoes);
    return task ? [`task ${task.name}`, storeTask(ledger, task, options)] : undefined;
  }
  if (!after) return [`task ${name}`, origin ? undefined : forgottenTask(links.spec)];
  const entry = storeTask(ledger, after, options);
  const isSame =
    before &&
    WRITTEN_FIELDS.every((field) => before[field] === after[field]) &&
    before.undo?.work === after.undo?.work &&
    isSameData(entry, storeTask(earlier as Ledger, before, options));
  return isSame ? undefined : [`task ${name}`, entry];
}

/**
 * The entries that differ between two versions of a run, or all of them. The cost follows their
 * number.
 */
export function* changedEntries(
  before: RunVersion | undefined,
  after: RunVersion,
  options: SaveOptions,
): Generator<Entry> {
  const { ledger, input } = after;
  const earlier = before?.ledger;
  if (!before || !isSameData(runEntry(before), runEntry(after))) yield ["run", runEntry(after)];
  if (before?.input !== input) yield ["input", packValue(input.value)];
  const [was, is] = [earlier?.limits, ledger.limits];
  if (was?.refills !== is?.refills || was?.newRateUses !== is?.newRateUses) {
    yield* windowEntries(earlier, ledger);
  }
  for (const [, was, is] of changedItems<Row>(earlier?.rows ?? NO_ROWS, ledger.rows)) {
    if ((is ?? was)?.kind === "topic") yield* topicEntries(ledger, was as TopicRow, is as TopicRow);
    else {
      const entry = taskEntry([earlier, ledger], was as TaskRow, is as TaskRow, options);
      if (entry) yield entry;
    }
  }
  if (!before) for (const task of storeRowless(ledger)) yield [`task ${task.name}`, task];
}

/**
 * What `resume` takes, from the latest value of each key, in the order in which they were first
 * written.
 */
export function saveFromEntries(entries: Iterable<Entry>): TrustedSave {
  const single = new Map<string, unknown>();
  const tasks: StoredTask[] = [];
  const windows: Window[] = [];
  const topics: Omit<SavedTopic, "events">[] = [];
  const events = new Map<string, [number, SavedTopic["events"][number]][]>();
  for (const [key, value] of entries) {
    const [, index, topic] = /^event (\d+) (.*)$/s.exec(key) ?? [];
    if (topic !== undefined) {
      if (!events.has(topic)) events.set(topic, []);
      events.get(topic)?.push([Number(index), value as SavedValue]);
    } else if (key.startsWith("task ")) tasks.push(value as StoredTask);
    else if (key.startsWith("topic ")) topics.push(value as SavedTopic);
    else if (key.startsWith("window ")) windows.push(value as Window);
    else single.set(key, value);
  }
  const run =
    (single.get("run") as RunEntry | undefined) ?? refuseSave("it has no record of a run.");
  const format: number = run.format;
  if (format !== 2) refuseSave(`its format is ${format}, and this version reads format 2.`);
  const eventsOf = (name: string): SavedTopic["events"] =>
    (events.get(name) ?? []).sort(([a], [b]) => a - b).map(([, event]) => event);
  return {
    [STORED]: {
      ...run,
      input: single.get("input") as SavedValue,
      windows,
      tasks,
      topics: topics.map((topic) => ({ ...topic, events: eventsOf(topic.name) })),
    },
  };
}
