import { isSettled } from "../../react/task-snapshot.js";
import { type Link, linksOf } from "./graph-structure.js";
import type { TaskModel } from "./task-model.js";

interface Timing {
  task: TaskModel;
  ready: number;
  start: number;
  /** Infinity until it has settled. */
  end: number;
}

function timingOf(task: TaskModel): Timing | undefined {
  const first = (state: string): number | undefined =>
    task.history.find((it) => it.state === state)?.at;
  const start = first("running");
  const last = task.history.at(-1);
  if (start === undefined || !last) return undefined;
  return {
    task,
    ready: first("ready") ?? start,
    start,
    end: isSettled(last.state) ? last.at : Infinity,
  };
}

/** When a source let a task go on, if it can have held it up at all. */
function unblockTime({ kind, from }: Link, source: Timing, task: Timing): number | undefined {
  if (kind === "in") {
    if (source.end === Infinity) return task.task.reading.includes(from) ? Infinity : undefined;
    // A history does not tell when a read was answered, so the source's ending stands for that.
    return source.end > task.start && source.end <= task.end ? source.end : undefined;
  }
  const viaTopic = from !== source.task.name;
  if (source.end <= task.ready) return source.end;
  // A body publishes and adds while it runs. Any other source that ended later was not needed for a quorum.
  return (viaTopic || kind === "adds") && source.start <= task.ready ? source.start : undefined;
}

/**
 * The chain of dependencies that set the run's length so far, first task first. It ends at the task
 * that ended last or is still running, and each step back is to the source that was waited for last.
 */
export function criticalPath(tasks: readonly TaskModel[]): string[] {
  const timings = new Map<string, Timing>();
  const publishers = new Map<string, Timing[]>();
  for (const task of tasks) {
    const timing = timingOf(task);
    if (!timing) continue;
    timings.set(task.name, timing);
    for (const topic of task.outline.out) {
      if (!publishers.get(topic)?.push(timing)) publishers.set(topic, [timing]);
    }
  }

  function lastBlockerOf(timing: Timing, seen?: ReadonlySet<Timing>): Timing | undefined {
    let blocker: Timing | undefined;
    let latest = -Infinity;
    for (const link of linksOf(timing.task.outline)) {
      const { from, to } = link;
      if (to !== timing.task.name) continue;
      const direct = timings.get(from);
      for (const source of direct ? [direct] : (publishers.get(from) ?? [])) {
        const at = unblockTime(link, source, timing);
        if (at === undefined || at <= latest || source === timing || seen?.has(source)) continue;
        [blocker, latest] = [source, at];
      }
    }
    return blocker;
  }

  const all = [...timings.values()];
  const end = Math.max(...all.map((it) => it.end));
  // Of those that end together, a failure is what stopped the others.
  const isFailed = (it: Timing): number => Number(it.task.state === "failed");
  const last = all
    .filter((it) => it.end === end)
    .sort((a, b) => isFailed(b) - isFailed(a) || a.start - b.start);
  const blockers = new Set(last.map((it) => lastBlockerOf(it)));
  const path = new Set<Timing>();
  for (let at = last.find((it) => !blockers.has(it)) ?? last[0]; at; at = lastBlockerOf(at, path))
    path.add(at);
  return [...path].reverse().map(({ task }) => task.name);
}
