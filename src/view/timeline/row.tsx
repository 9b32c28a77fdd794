import { memo, type ReactElement } from "react";
import type { TaskState } from "../../index.js";
import { formatDuration, pluralize } from "../../observe/format.js";
import { Icon } from "../icon.js";
import { formatName } from "../model/format.js";
import { isRestored, spansOf, stateText, type TaskModel, timeIn } from "../model/task-model.js";

export const ROW_HEIGHT = 22;

interface RowProps {
  id: string;
  task: TaskModel;
  index: number;
  total: number;
  origin: number;
  /** The time that the whole track stands for. */
  length: number;
  now: number;
  /** Whether its times are steps, and not milliseconds. */
  inSteps: boolean;
  isCritical: boolean;
  isSelected: boolean;
  select(name: string): void;
}

export const Row = memo(function Row(props: RowProps): ReactElement {
  const { id, task, index, total, origin, length, now, inSteps, isCritical, isSelected, select } =
    props;
  const toPercent = (ms: number): string => `${(Math.max(0, ms) / length) * 100}%`;
  const spans = isRestored(task) ? [] : spansOf(task);
  const timeText = (state: TaskState): string => {
    const time = timeIn(task, state, now);
    return inSteps ? pluralize(time, "step") : formatDuration(time);
  };
  const times = (["waiting", "ready", "running"] as const)
    .map((state) => `${state} ${timeText(state)}`)
    .join(", ");
  const runningTime = isRestored(task) ? "restored" : task.attempts > 0 && timeText("running");
  const summary = [runningTime, inSteps ? task.state : stateText(task), times]
    .filter(Boolean)
    .join("; ");
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list box has the focus and the keys
    <div
      id={id}
      role="option"
      className="pc-row"
      style={{ top: index * ROW_HEIGHT, height: ROW_HEIGHT }}
      data-state={task.state}
      data-critical={isCritical}
      aria-label={`${formatName(task.name)}, ${summary}${isCritical ? "; on the critical path" : ""}`}
      aria-selected={isSelected}
      aria-posinset={index + 1}
      aria-setsize={total}
      title={`${formatName(task.name)}: ${times}`}
      onClick={() => select(task.name)}
    >
      <span className="pc-row-label">
        <Icon name={task.state} />
        <span className="pc-name">{formatName(task.name)}</span>
        {isCritical && <Icon name="critical" />}
      </span>{" "}
      <span className="pc-track">
        {spans.map(({ state, from, to = now }, at) => {
          const isRetried = state === "running" && at < spans.length - 1;
          const isLast = state === "running" && at === spans.length - 1;
          return (
            (to > from || state === "running") && (
              <span
                key={at}
                className="pc-span"
                data-span={state}
                data-ending={isRetried ? "failed" : isLast ? task.state : undefined}
                style={{ left: toPercent(from - origin), width: toPercent(to - from) }}
              />
            )
          );
        })}
      </span>
      <span className="pc-row-time">{runningTime}</span>
    </div>
  );
});
