import type {
  Outline,
  Run,
  RunProgress,
  RunStatus,
  TaskReport,
  TaskState,
  TopicOutline,
} from "../../index.js";
import { isSettled } from "../../react/task-snapshot.js";
import { chooseTasks } from "./choose-tasks.js";
import { criticalPath } from "./critical-path.js";
import { sameItems } from "./same-items.js";
import { type Structure, structureOf } from "./structure.js";
import { pictureTask, STATES, type TaskPicture } from "./task-picture.js";
import { count, plural } from "./wording.js";

/** All that the view shows of a run at one moment. Parts that have not changed keep their identity. */
export interface Picture {
  status: RunStatus;
  outline: Outline;
  progress: RunProgress;
  /** Of every task that the run remembers. */
  states: ReadonlyMap<string, TaskState>;
  /** The tasks that are shown, in declaration order. */
  tasks: ReadonlyMap<string, TaskPicture>;
  topics: ReadonlyMap<string, TopicOutline>;
  structure: Structure;
  critical: readonly string[];
  /** Sentences that say what is not shown. */
  omissions: string[];
  /** The timeline's ends, on the run's clock. `now` stands still once the run has ended. */
  origin: number;
  now: number;
}

function omissionsOf(
  hidden: TaskState[],
  shown: number,
  total: number,
  { omitted }: Structure,
): string[] {
  const byState = STATES.flatMap((state) => {
    const amount = hidden.filter((it) => it === state).length;
    return amount > 0 ? [`${count(amount)} ${state}`] : [];
  });
  const forgotten = total - shown - hidden.length;
  return [
    hidden.length > 0 &&
      `Showing ${count(shown)} of ${count(shown + hidden.length)} tasks, running and failed ones first. Left out, with their links: ${byState.join(", ")}. The critical path covers only the tasks shown.`,
    forgotten > 0 && `The run has forgotten ${plural(forgotten, "settled task")}.`,
    omitted.topics > 0 && `The graph leaves out ${plural(omitted.topics, "topic")}.`,
    omitted.links > 0 && `The graph leaves out ${plural(omitted.links, "link")}.`,
  ].filter((sentence) => sentence !== false);
}

export function takePicture(run: Run, before?: Picture, selected?: string): Picture {
  const outline = run.outline();
  const report = run.report();
  const progress = run.progress();
  const states = new Map(
    outline.tasks.map(({ name }) => [name, (report.tasks[name] as TaskReport).state]),
  );
  const chosen = chooseTasks(states, before?.tasks.keys() ?? [], selected);
  const shown = outline.tasks.filter(({ name }) => chosen.has(name));
  const list = shown.map((it) => pictureTask(it, run, report, before?.tasks.get(it.name)));
  const topics = new Map(outline.topics.map((topic) => [topic.name, topic]));

  const former = [...(before?.tasks.values() ?? [])];
  const handles = (tasks: TaskPicture[]): unknown[] => tasks.map(({ handle }) => handle);
  const isSameShape =
    before &&
    sameItems(handles(former), handles(list)) &&
    sameItems([...before.topics.keys()], [...topics.keys()]);
  const structure = isSameShape ? before.structure : structureOf(shown, [...topics.keys()]);
  const critical = criticalPath(list);
  const hidden = [...states].flatMap(([name, state]) => (chosen.has(name) ? [] : [state]));

  const times = (index: number): number[] =>
    list.flatMap(({ history }) => history.at(index)?.at ?? []);
  const now = isSettled(report.status) && list.length > 0 ? Math.max(...times(-1)) : run.now();
  return {
    status: report.status,
    outline,
    progress,
    states,
    tasks:
      before && sameItems(former, list) ? before.tasks : new Map(list.map((it) => [it.name, it])),
    topics,
    structure,
    critical: before && sameItems(before.critical, critical) ? before.critical : critical,
    omissions: omissionsOf(hidden, list.length, progress.total, structure),
    origin: Math.min(now, ...times(0)),
    now,
  };
}
