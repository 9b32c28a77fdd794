import type { Outline, TaskChange } from "../../index.js";
import type { TaskModel } from "./task-model.js";

/**
 * A task starts in the turn that frees its capacity. If nothing was freed this shortly before its
 * start, it waited for something else, such as a rate limit or a pause.
 */
const MAX_HANDOVER_MS = 50;

/** A moment at which a task gave up its slot. The end of an attempt frees its resources too. */
interface Release {
  task: TaskModel;
  at: number;
  freesResources: boolean;
}

function releasesOf(tasks: readonly TaskModel[]): Release[] {
  const releases: Release[] = [];
  for (const task of tasks) {
    const { history, blocked } = task;
    for (let index = 1; index < history.length; index++) {
      if (history[index - 1]?.state !== "running") continue;
      releases.push({ task, at: (history[index] as TaskChange).at, freesResources: true });
    }
    for (const { from } of blocked) releases.push({ task, at: from, freesResources: false });
  }
  return releases.sort((a, b) => a.at - b.at);
}

/** The last period in which a task was ready and could not start, of those that ended by `until`. */
function lastQueuedPeriod({ history }: TaskModel, until: number): [number, number] | undefined {
  for (let index = history.length - 1; index > 0; index--) {
    const [ready, start] = [history[index - 1], history[index]] as [TaskChange, TaskChange];
    const hasWaited = ready.state === "ready" && start.state === "running" && start.at > ready.at;
    if (hasWaited && start.at <= until) return [ready.at, start.at];
  }
  return undefined;
}

/** Works out from the tasks' histories whose slot or resource a task took over. */
export class CapacityReleases {
  #releases: Release[] | undefined;
  readonly #capacities: Set<string>;

  constructor(
    private readonly tasks: readonly TaskModel[],
    private readonly limits: Outline,
  ) {
    const capacities = limits.resources.filter(({ per }) => per === undefined);
    this.#capacities = new Set(capacities.map(({ name }) => name));
  }

  /** The release that ended a task's last wait for capacity. One of a shared resource comes first. */
  awaitedBy(task: TaskModel, until: number, excluded: Set<TaskModel>): Release | undefined {
    const period = lastQueuedPeriod(task, until);
    if (!period) return undefined;
    const [readyAt, startedAt] = period;
    const needed = task.outline.uses.filter(({ resource }) => this.#capacities.has(resource));
    const hasSlots = Number.isFinite(this.limits.concurrency);
    if (needed.length === 0 && !hasSlots) return undefined;

    this.#releases ??= releasesOf(this.tasks);
    let slot: Release | undefined;
    for (let index = countUpTo(this.#releases, startedAt) - 1; index >= 0; index--) {
      const release = this.#releases[index] as Release;
      if (release.at <= readyAt || release.at < startedAt - MAX_HANDOVER_MS) break;
      if (slot && (needed.length === 0 || release.at < slot.at)) break;
      if (release.task === task || excluded.has(release.task)) continue;
      const held = release.freesResources ? release.task.outline.uses : [];
      if (
        held.some((use) => needed.some((it) => it.resource === use.resource && it.key === use.key))
      )
        return release;
      if (hasSlots) slot ??= release;
    }
    return slot;
  }
}

/** How many of the sorted releases happened by a time. */
function countUpTo(releases: readonly Release[], time: number): number {
  let [low, high] = [0, releases.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((releases[middle] as Release).at <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}
