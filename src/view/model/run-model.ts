import type {
  Outline,
  Run,
  RunProgress,
  RunStatus,
  TaskReport,
  TaskState,
  TopicOutline,
} from "../../index.js";
import { formatCount, pluralize } from "../../observe/format.js";
import { isSettled } from "../../react/task-snapshot.js";
import { chooseTasks } from "./choose-tasks.js";
import { criticalPath } from "./critical-path.js";
import { buildGraphStructure, type GraphStructure } from "./graph-structure.js";
import { sameItems } from "./same-items.js";
import { buildTaskModel, STATES, type TaskModel } from "./task-model.js";

/** All that the view shows of a run at one moment. Parts that have not changed keep their identity. */
export interface RunModel {
  status: RunStatus;
  outline: Outline;
  progress: RunProgress;
  /** Of every task that the run remembers. */
  states: ReadonlyMap<string, TaskState>;
  /** The tasks that are shown, in declaration order. */
  tasks: ReadonlyMap<string, TaskModel>;
  topics: ReadonlyMap<string, TopicOutline>;
  structure: GraphStructure;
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
  { omitted }: GraphStructure,
): string[] {
  const byState = STATES.flatMap((state) => {
    const amount = hidden.filter((it) => it === state).length;
    return amount > 0 ? [`${formatCount(amount)} ${state}`] : [];
  });
  const forgotten = total - shown - hidden.length;
  return [
    hidden.length > 0 &&
      `Showing ${formatCount(shown)} of ${formatCount(shown + hidden.length)} tasks, running and failed ones first. Left out, with their links: ${byState.join(", ")}. The critical path covers only the tasks shown.`,
    forgotten > 0 && `The run has forgotten ${pluralize(forgotten, "settled task")}.`,
    omitted.topics > 0 && `The graph leaves out ${pluralize(omitted.topics, "topic")}.`,
    omitted.links > 0 && `The graph leaves out ${pluralize(omitted.links, "link")}.`,
  ].filter((sentence) => sentence !== false);
}

export function buildRunModel(run: Run, previous?: RunModel, selected?: string): RunModel {
  const outline = run.outline();
  const report = run.report();
  const progress = run.progress();
  const states = new Map(
    outline.tasks.map(({ name }) => [name, (report.tasks[name] as TaskReport).state]),
  );
  const chosen = chooseTasks(states, previous?.tasks.keys() ?? [], selected);
  const shown = outline.tasks.filter(({ name }) => chosen.has(name));
  const list = shown.map((it) => buildTaskModel(it, run, report, previous?.tasks.get(it.name)));
  const topics = new Map(outline.topics.map((topic) => [topic.name, topic]));

  const previousTasks = [...(previous?.tasks.values() ?? [])];
  const handles = (tasks: TaskModel[]): unknown[] => tasks.map(({ handle }) => handle);
  const isSameShape =
    previous &&
    sameItems(handles(previousTasks), handles(list)) &&
    sameItems([...previous.topics.keys()], [...topics.keys()]);
  const structure = isSameShape
    ? previous.structure
    : buildGraphStructure(shown, [...topics.keys()]);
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
      previous && sameItems(previousTasks, list)
        ? previous.tasks
        : new Map(list.map((it) => [it.name, it])),
    topics,
    structure,
    critical: previous && sameItems(previous.critical, critical) ? previous.critical : critical,
    omissions: omissionsOf(hidden, list.length, progress.total, structure),
    origin: Math.min(now, ...times(0)),
    now,
  };
}
