import type { Outline } from "../../index.js";
import { isFinalState } from "../../internal.js";
import { CapacityReleases } from "./capacity-releases.js";
import type { TaskModel } from "./task-model.js";

export interface CriticalPath {
  /** First task first. */
  tasks: readonly TaskModel[];
  /** The tasks that waited for the slot or the resource of the one before them. */
  waitedForCapacity: ReadonlySet<TaskModel>;
}

/** A task that let another go on, and when it did. */
interface Blocker {
  task: TaskModel;
  at: number;
  isCapacity?: boolean;
}

const endOf = ({ state, changedAt }: TaskModel): number =>
  isFinalState(state) ? changedAt : Infinity;

/** The tasks that have run under a name: the task of that name, or a topic's publishers. */
type FindSources = (name: string) => readonly TaskModel[];

function createSourceFinder(
  started: readonly TaskModel[],
  byName: ReadonlyMap<string, TaskModel>,
): FindSources {
  const publishers = new Map<string, TaskModel[]>();
  for (const task of started) {
    for (const topic of task.outline.out) {
      if (!publishers.get(topic)?.push(task)) publishers.set(topic, [task]);
    }
  }
  return (name) => {
    const task = byName.get(name);
    if (task) return task.startedAt === undefined ? [] : [task];
    return publishers.get(name) ?? [];
  };
}

/** What a task waited for before it first became ready. */
function* dependencyBlockers(task: TaskModel, sourcesOf: FindSources): Iterable<Blocker> {
  const { needs, after, addedBy } = task.outline;
  const ready = task.history.find(({ state }) => state !== "waiting")?.at ?? Infinity;
  for (const name of [...needs, ...after, ...(addedBy === undefined ? [] : [addedBy])]) {
    for (const source of sourcesOf(name)) {
      const start = source.startedAt as number;
      // A body publishes and adds while it runs. Any other source that ended later was not needed
      // for a quorum.
      const actsEarly = name !== source.name || name === addedBy;
      if (endOf(source) <= ready) yield { task: source, at: endOf(source) };
      else if (actsEarly && start <= ready) yield { task: source, at: start };
    }
  }
}

/** What answered the last read that a task's body waited for, or is to answer it. */
function* readBlockers(task: TaskModel, until: number, sourcesOf: FindSources): Iterable<Blocker> {
  const period = task.blocked.filter(({ from, to = Infinity }) => from < to && to <= until).at(-1);
  if (!period) return;
  const { from, to = Infinity, source: answered } = period;
  const names = to === Infinity ? task.reading : answered === undefined ? [] : [answered];
  const sources = names.flatMap(sourcesOf).filter((it) => (it.startedAt as number) <= to);
  // Of a topic's publishers, one that ended just then is likelier than one that was still running.
  const ended = sources.filter((it) => endOf(it) >= from && endOf(it) <= to);
  for (const source of ended) yield { task: source, at: endOf(source) };
  if (ended.length > 0) return;
  for (const source of sources) if (endOf(source) > to) yield { task: source, at: to };
}

/**
 * The chain of waits that set the run's length so far. It ends at the task that ended last or is
 * still running. Each step back is to what that task waited for last: a dependency, the source of
 * a read, or the holder of a slot or a resource.
 */
export function findCriticalPath(
  tasks: readonly TaskModel[],
  byName: ReadonlyMap<string, TaskModel>,
  limits: Outline,
): CriticalPath {
  const started = tasks.filter((task) => task.startedAt !== undefined);
  const sourcesOf = createSourceFinder(started, byName);
  const releases = new CapacityReleases(started, limits);
  const path = new Set<TaskModel>();

  /** Only what happened by `until` can have held up the rest of the path. */
  function lastBlockerOf(task: TaskModel, until: number): Blocker | undefined {
    let last: Blocker | undefined;
    const consider = (blocker: Blocker): void => {
      if (blocker.task === task || path.has(blocker.task)) return;
      if (!last || blocker.at > last.at) last = blocker;
    };
    for (const blocker of dependencyBlockers(task, sourcesOf)) consider(blocker);
    const release = releases.awaitedBy(task, until, path);
    if (release) consider({ task: release.task, at: release.at, isCapacity: true });
    for (const blocker of readBlockers(task, until, sourcesOf)) consider(blocker);
    return last;
  }

  const end = started.reduce((latest, task) => Math.max(latest, endOf(task)), -Infinity);
  // Of those that end together, a failure is what stopped the others.
  const isFailed = (task: TaskModel): number => Number(task.state === "failed");
  const candidates = started
    .filter((task) => endOf(task) === end)
    .sort((a, b) => isFailed(b) - isFailed(a) || (a.startedAt as number) - (b.startedAt as number));
  const blockers = new Set(candidates.map((task) => lastBlockerOf(task, Infinity)?.task));

  const waitedForCapacity = new Set<TaskModel>();
  let task = candidates.find((it) => !blockers.has(it)) ?? candidates[0];
  for (let until = Infinity; task; ) {
    path.add(task);
    const blocker = lastBlockerOf(task, until);
    if (blocker?.isCapacity) waitedForCapacity.add(task);
    [task, until] = [blocker?.task, blocker?.at ?? until];
  }
  return { tasks: [...path].reverse(), waitedForCapacity };
}
