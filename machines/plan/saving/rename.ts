import { quote } from "../state/wording.js";
import { hasStoredWork } from "../undo/save.js";
import type { StoredPiece, StoredRun, StoredTask } from "./format.js";
import { refuseSave } from "./read-save.js";

/** New names by old ones. `null` drops a task. */
export type Renamed = Readonly<Record<string, string | null>>;

/** A stored run with its tasks and topics under the names that the plan now has for them. */
export function rename(run: StoredRun, renamed: Renamed): StoredRun {
  const names = new Map(Object.entries(renamed));
  const isKept = (name: string | undefined): boolean =>
    name === undefined || names.get(name) !== null;
  const now = (name: string): string => names.get(name) ?? name;
  const all = (list: string[]): string[] => list.filter(isKept).map(now).sort();
  const withBy = <Made extends { by?: string }>(made: Made): Made =>
    made.by === undefined ? made : { ...made, by: now(made.by) };

  const withResults = (piece: StoredPiece): StoredPiece => {
    if (!piece.results) return piece;
    const entries = Object.entries(piece.results.value as object).map(([name, value]) => [
      now(name),
      value,
    ]);
    return { ...piece, results: { value: Object.fromEntries(entries) } };
  };

  const seen = new Set<string>();
  const tasks = run.tasks
    .filter(({ name }) => isKept(name))
    .map((task): StoredTask => {
      const name = now(task.name);
      if (seen.has(name))
        refuseSave(`with \`renamed\`, two of its tasks are named ${quote(name)}.`);
      seen.add(name);
      const { quorum, ...lists } = task.edges;
      const edges = { ...task.edges };
      for (const key of Object.keys(lists) as (keyof typeof lists)[]) edges[key] = all(lists[key]);
      edges.quorum = Math.min(quorum, edges.needs.length);
      const cursors = task.cursors?.map(({ topic, next }) => ({ topic: now(topic), next }));
      return {
        ...task,
        ...(task.pieces && { pieces: task.pieces.map(withResults) }),
        ...(task.reliedOn && { reliedOn: all(task.reliedOn) }),
        ...(task.waitsOn && { waitsOn: all(task.waitsOn) }),
        ...(task.gates && {
          gates: task.gates
            .filter((it) => isKept(it.name))
            .map((it) => ({ ...it, name: now(it.name) })),
        }),
        ...(task.readBy && { readBy: all(task.readBy) }),
        name,
        edges,
        ...(cursors && { cursors }),
        ...(task.added && { added: withBy(task.added) }),
      };
    });
  const topics = run.topics
    .filter(({ name }) => isKept(name))
    .map((topic) => ({
      ...topic,
      name: now(topic.name),
      events: topic.events.filter(({ by }) => isKept(by)).map(withBy),
    }));

  const { outcome, ...rest } = run;
  const withWork = run.tasks.filter((task) => !isKept(task.name) && hasStoredWork(task));
  if (withWork.length > 0)
    rest.dropped = [...(run.dropped ?? []), ...withWork.map(({ name }) => name)];
  const failed = outcome?.task;
  // The failure of a dropped task counts no longer, unless it has already stopped the run.
  if (!outcome || (!isKept(failed) && !run.stopped)) return { ...rest, tasks, topics };
  return {
    ...rest,
    tasks,
    topics,
    outcome: failed === undefined ? outcome : { ...outcome, task: now(failed) },
  };
}
