import { memo, type ReactElement } from "react";
import type { TaskState } from "../../index.js";
import { formatDuration, pluralize } from "../../observe/format.js";
import { Icon } from "../icon.js";
import { formatName } from "../model/format.js";
import {
  attemptOutcome,
  iconOf,
  isRestored,
  lastChangeOf,
  spansOf,
  type TaskModel,
  timeBlocked,
  timeIn,
  timeUndoing,
} from "../model/task-model.js";
import { stateText } from "../model/task-text.js";

export const ROW_HEIGHT = 22;

interface RowProps {
  id: string;
  task: TaskModel;
  index: number;
  total: number;
  /** The times at the two ends of the track. */
  start: number;
  end: number;
  now: number;
  /** Whether its times are steps, and not milliseconds. */
  inSteps: boolean;
  isCritical: boolean;
  /** Whether its wait for a slot or a resource is part of the critical path. */
  isWaitCritical: boolean;
  isSelected: boolean;
  select(name: string): void;
}

const failedInCall = ({ history }: Pick<TaskModel, "history">): boolean =>
  history.at(-1)?.state === "failed" && history.at(-2)?.state === "running";

/** The failures that have no bar to end: by `reject`, a deadline, a `when`, or a missing `undo`. */
function failuresWithoutCall(task: TaskModel): { kind: "failure" | "undo"; at: number }[] {
  const { state, report, undos, changedAt } = task;
  const own = state === "failed" && !failedInCall(task) && !isRestored(task);
  const undo = report.undo === "failed" && !undos.some(failedInCall);
  return [
    ...(own ? [{ kind: "failure" as const, at: changedAt }] : []),
    ...(undo ? [{ kind: "undo" as const, at: lastChangeOf(task) }] : []),
  ];
}

export const Row = memo(function Row(props: RowProps): ReactElement {
  const { id, task, index, total, start, end, now, inSteps, isCritical, isSelected } = props;
  const toPercent = (time: number): string => `${(Math.max(0, time) / (end - start)) * 100}%`;
  const place = (from: number, to: number) => ({
    left: toPercent(from - start),
    width: toPercent(Math.min(to, end) - Math.max(from, start)),
  });
  const spans = isRestored(task) ? [] : spansOf(task);
  const format = (time: number): string =>
    inSteps ? pluralize(time, "step") : formatDuration(time);
  const timeText = (state: TaskState): string => format(timeIn(task, state, now));
  const blocked = timeBlocked(task, now);
  const undoing = timeUndoing(task, now);
  const times =
    (["waiting", "ready", "running"] as const).map((it) => `${it} ${timeText(it)}`).join(", ") +
    (blocked > 0 ? `, of which ${format(blocked)} blocked on a read` : "") +
    (undoing > 0 ? `, undoing ${format(undoing)}` : "");
  const runningTime = isRestored(task)
    ? "restored"
    : task.startedAt !== undefined && timeText("running");
  const summary = [
    runningTime,
    inSteps ? task.state : stateText(task),
    times,
    isCritical &&
      `on the critical path${props.isWaitCritical ? ", after a wait for capacity" : ""}`,
  ];
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list box has the focus and the keys
    <div
      id={id}
      role="option"
      className="pc-row"
      style={{ top: index * ROW_HEIGHT, height: ROW_HEIGHT }}
      data-state={task.state}
      data-undo={task.report.undo}
      data-critical={isCritical}
      data-critical-wait={props.isWaitCritical}
      aria-label={`${formatName(task.name)}, ${summary.filter(Boolean).join("; ")}`}
      aria-selected={isSelected}
      aria-posinset={index + 1}
      aria-setsize={total}
      title={`${formatName(task.name)}: ${times}`}
      onClick={() => props.select(task.name)}
    >
      <span className="pc-row-label">
        <Icon name={iconOf(task)} />
        <span className="pc-name">{formatName(task.name)}</span>
        {isCritical && <Icon name="critical" />}
      </span>{" "}
      <span className="pc-track">
        {spans.map(({ state, from, to = now }, at) => {
          return (
            to >= start &&
            from <= end &&
            (to > from || state === "running") && (
              <span
                key={at}
                className="pc-span"
                data-span={state}
                data-ending={state === "running" ? attemptOutcome(task.history, at) : undefined}
                style={place(from, to)}
              />
            )
          );
        })}
        {task.undos.map((undo) =>
          spansOf(undo).map(
            ({ state, from, to = now }, at) =>
              state === "running" &&
              to >= start &&
              from <= end && (
                <span
                  key={at}
                  className="pc-span"
                  data-span="undo"
                  data-ending={attemptOutcome(undo.history, at)}
                  style={place(from, to)}
                />
              ),
          ),
        )}
        {failuresWithoutCall(task).map(
          ({ kind, at }) =>
            at >= start &&
            at <= end && (
              <span
                key={kind}
                className="pc-span"
                data-span={kind}
                data-ending="failed"
                style={place(at, at)}
              />
            ),
        )}
        {task.blocked.map(
          ({ from, to = now }, at) =>
            Math.min(to, end) > Math.max(from, start) && (
              <span key={at} className="pc-span" data-span="blocked" style={place(from, to)} />
            ),
        )}
      </span>
      <span className="pc-row-time">{runningTime}</span>
    </div>
  );
});
