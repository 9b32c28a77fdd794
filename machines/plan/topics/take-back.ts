import type { SavedTopic, StoredRun, StoredTask } from "../saving/format.js";

// After a restart, events are taken back only together with the checkpoint and the places that
// produced them. Where that cannot be, they stay, and some may come twice.

const placesOf = ({ cursors = [] }: StoredTask): string[] =>
  cursors.filter(({ next }) => next > 0).map(({ topic }) => topic);

const hasBegun = (task: StoredTask): boolean =>
  task.state !== "todo" || task.startedAt !== undefined || !!task.checkpoint;

function groupBy(
  tasks: readonly StoredTask[],
  topicsOf: (task: StoredTask) => string[],
): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const task of tasks) {
    for (const topic of topicsOf(task))
      if (!groups.get(topic)?.push(task.name)) groups.set(topic, [task.name]);
  }
  return groups;
}

/**
 * The run without the events of those tasks that start over. `mayStartOver` says which could, and one
 * does only if each buffered stream that it has read is also sent again from its start.
 */
export function takeBackEvents(
  run: StoredRun,
  mayStartOver: (task: StoredTask) => boolean,
): StoredRun {
  if (run.topics.length === 0) return run;
  const candidates = run.tasks.filter((task) => !task.checkpoint && mayStartOver(task));
  const starting = new Set(candidates.map(({ name }) => name));
  const publishers = groupBy(
    run.tasks.filter((it) => hasBegun(it) || starting.has(it.name)),
    ({ edges }) => edges.out,
  );
  const readers = groupBy(run.tasks, placesOf);
  const startsOver = (name: string): boolean => starting.has(name);
  const isSentAgain = ({ name, external, forgotten }: SavedTopic): boolean =>
    !external && !forgotten && !!publishers.get(name)?.every(startsOver);
  const isChanged = (topic: SavedTopic): boolean => {
    if (!publishers.get(topic.name)?.some(startsOver)) return false;
    if (!topic.buffered) return true;
    return (
      (topic.trimmed === 0 || isSentAgain(topic)) &&
      (readers.get(topic.name) ?? []).every(startsOver)
    );
  };
  let changed = new Set<string>();
  for (let size = -1; size !== starting.size; ) {
    size = starting.size;
    changed = new Set(run.topics.filter(isChanged).map(({ name }) => name));
    for (const task of candidates)
      if (!placesOf(task).every((name) => changed.has(name))) starting.delete(task.name);
  }
  const afresh = ({ cursors: _, missed: __, ...task }: StoredTask): StoredTask => task;
  const without = (topic: SavedTopic): SavedTopic => ({
    ...topic,
    events: topic.events.filter(({ by }) => by === undefined || !startsOver(by)),
    trimmed: isSentAgain(topic) ? 0 : topic.trimmed,
  });
  return {
    ...run,
    tasks: run.tasks.map((task) => (startsOver(task.name) ? afresh(task) : task)),
    topics: run.topics.map((topic) => (changed.has(topic.name) ? without(topic) : topic)),
  };
}
