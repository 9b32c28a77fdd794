import { type ReactElement, useMemo } from "react";
import type { Run } from "../../index.js";
import { hostOfRun } from "../../internal.js";
import { formatDuration } from "../../observe/format.js";
import { undosOf } from "../../observe/undos.js";
import { GroupButton } from "../group-button.js";
import { formatName } from "../model/format.js";
import { linksOf } from "../model/graph-structure.js";
import { summariseGroup } from "../model/group-text.js";
import type { RunModel } from "../model/run-model.js";
import {
  isRestored,
  type TaskModel,
  timeBlocked,
  timeIn,
  timeUndoing,
} from "../model/task-model.js";
import { attemptText, explanationOf, missedText } from "../model/task-text.js";
import type { OpenGroup } from "../selection.js";
import { CallList } from "./call-list.js";
import { Commands } from "./commands.js";
import { PriorityInput } from "./priority-input.js";
import { formatList, LINK_LABELS, Properties, type Property } from "./properties.js";
import { Value } from "./value.js";

function timesText(task: TaskModel, now: number): string {
  const times: [number, string][] = [
    [timeIn(task, "waiting", now), "waiting"],
    [timeIn(task, "ready", now), "ready"],
    [timeIn(task, "running", now), "running"],
    [timeBlocked(task, now), "of it blocked"],
  ];
  return times
    .filter(([time]) => time >= 0.5)
    .map(([time, label]) => `${formatDuration(time)} ${label}`.replaceAll(" ", "\u00a0"))
    .join(", ");
}

/** The task whose slot or resource it waited for, if that wait is on the critical path. */
function capacityHolder(task: TaskModel, { critical }: RunModel): string | false {
  if (!critical.waitedForCapacity.has(task)) return false;
  const holder = critical.tasks[critical.tasks.indexOf(task) - 1] as TaskModel;
  return `until ${formatName(holder.name)} freed capacity`;
}

function undoText(task: TaskModel, now: number): string | false {
  const { report, undos } = task;
  if (!report.undo) return false;
  const attempts = undos.reduce((sum, { history }) => sum + (history.at(-1)?.attempts ?? 0), 0);
  const took = timeUndoing(task, now);
  return [
    report.undo,
    took >= 0.5 && formatDuration(took),
    undos.length > 1 && `${undos.length} undos`,
    attempts > undos.length && `${attempts} attempts`,
  ]
    .filter(Boolean)
    .join(", ");
}

function taskProperties(task: TaskModel, model: RunModel): Property[] {
  const { outline, name, report } = task;
  const links = linksOf(outline);
  const uses = outline.uses.map(
    ({ resource, amount, key }) => `${amount} ${resource}${key === undefined ? "" : ` (${key})`}`,
  );
  const traits = (["lazy", "optional", "cleanup", "conditional", "undoable"] as const).filter(
    (it) => outline[it],
  );
  return [
    ["Attempt", report.attempts > 0 && attemptText(task)],
    ["Time", isRestored(task) ? "ran before the save" : timesText(task, model.now)],
    ["Undo", undoText(task, model.now)],
    ["Missed", missedText(task)],
    ["Queued", capacityHolder(task, model)],
    ...LINK_LABELS.map(([kind, term]): Property => {
      const own = links.filter((link) => link.kind === kind);
      return [term, formatList(own.map(({ from, to }) => (to === name ? from : to)))];
    }),
    ["Quorum", outline.quorum !== undefined && `${outline.quorum} of ${outline.needs.length}`],
    ["Uses", formatList(uses)],
    ["Kind", traits.join(", ")],
  ];
}

interface TaskDetailsProps extends OpenGroup {
  run: Run;
  task: TaskModel;
  model: RunModel;
}

export function TaskDetails({ run, task, model, open }: TaskDetailsProps): ReactElement {
  const { name, state, report, handle } = task;
  const { result, error } = handle.actor.getSnapshot().context;
  const group = summariseGroup(task, model.groups.progress.get(name));
  const takesCommands = !hostOfRun(run)?.isReadOnly;
  const [calls, undoCalls] = useMemo(
    () => [task.handle.calls, undosOf(run, task.name).flatMap((undo) => undo.calls)],
    [run, task],
  );
  return (
    <>
      {/* First, so that they do not move under the pointer as the text changes. */}
      {takesCommands && <PriorityInput task={task} />}
      {takesCommands && <Commands task={task} status={model.status} />}
      {group && (
        <div className="pc-value">
          <span className="pc-heading">{group.kind}</span>
          <GroupButton {...{ name, group, open }} />
        </div>
      )}
      <p className="pc-explain" data-state={state} data-undo={report.undo}>
        {explanationOf(run, name)}
      </p>
      {model.failedUndos.has(name) && (
        <Value title="Undo error" value={model.failedUndos.get(name)} />
      )}
      {task.phase === "refresh failed" && <Value title="Refresh error" value={handle.lastError} />}
      {state === "done" && <Value title="Result" value={result} />}
      {state === "failed" && <Value title="Error" value={error} />}
      {state !== "done" && handle.previous !== undefined && (
        <Value title="Previous result" value={handle.previous} />
      )}
      {report.reason?.cause !== undefined && <Value title="Cause" value={report.reason.cause} />}
      <Properties properties={taskProperties(task, model)} />
      <CallList title="Calls of its undo" calls={undoCalls} />
      <CallList title="Calls" calls={calls} />
    </>
  );
}
