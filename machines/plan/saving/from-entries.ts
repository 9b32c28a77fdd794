import type { Entry } from "./entries.js";
import type { SavedTopic, SavedValue, StoredRun, StoredTask } from "./format.js";
import { mapNested } from "./map-stored.js";
import type { TrustedSave } from "./read-save.js";
import { checkStateFormat, refuseSave, STORED } from "./read-save.js";

const EVENT_KEY = /^event (\d+) (.*)$/s;
const NESTED_KEY = /^nested (\d+ "(?:[^"\\]|\\.)*") (.*)$/s;

function addTo<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  if (!lists.get(key)?.push(item)) lists.set(key, [item]);
}

/** Gives a task and its pieces the nested runs that they refer to. */
function withNestedRuns(task: StoredTask, nested: ReadonlyMap<string, Entry[]>): StoredTask {
  return mapNested(task, (saved) => {
    const entries = nested.get(`${saved.id} ${JSON.stringify(task.name)}`);
    const run = entries && runFromEntries(entries);
    const isCut = entries?.some(
      ([key, entry]) => !NESTED_KEY.test(key) && "leftOut" in (entry as object),
    );
    return run ? { ...saved, value: { ...run, ...(isCut && { leftOut: true }) } } : saved;
  });
}

function runFromEntries(entries: Iterable<Entry>): StoredRun | undefined {
  const single = new Map<string, unknown>();
  const tasks: StoredTask[] = [];
  const windows: StoredRun["windows"] = [];
  const topics: Omit<SavedTopic, "events">[] = [];
  const events = new Map<string, [number, SavedValue][]>();
  const nested = new Map<string, Entry[]>();
  for (const [key, value] of entries) {
    const [, index, topic] = EVENT_KEY.exec(key) ?? [];
    const [, run, inner] = NESTED_KEY.exec(key) ?? [];
    if (topic !== undefined) addTo(events, topic, [Number(index), value as SavedValue]);
    else if (run !== undefined) addTo(nested, run, [inner as string, value]);
    else if (key.startsWith("task ")) tasks.push(value as StoredTask);
    else if (key.startsWith("topic ")) topics.push(value as SavedTopic);
    else if (key.startsWith("window ")) windows.push(value as StoredRun["windows"][number]);
    else single.set(key, value);
  }
  const run = single.get("run") as (StoredRun & { format: number }) | undefined;
  if (!run) return undefined;
  checkStateFormat("its format is", run.format);
  const eventsOf = (name: string): SavedTopic["events"] =>
    (events.get(name) ?? []).sort(([a], [b]) => a - b).map(([, event]) => event);
  return {
    ...run,
    input: single.get("input") as SavedValue,
    windows,
    tasks: tasks.map((task) => withNestedRuns(task, nested)),
    topics: topics.map((topic) => ({ ...topic, events: eventsOf(topic.name) })),
  };
}

/** What `resume` takes, from the latest value of each key, in the order in which they were first written. */
export const saveFromEntries = (entries: Iterable<Entry>): TrustedSave => ({
  [STORED]: runFromEntries(entries) ?? refuseSave("it has no record of a run."),
});
