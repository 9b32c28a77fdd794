import { memo, type ReactElement } from "react";
import type { RunProgress } from "../../index.js";
import { formatDuration, formatPercent } from "../../observe/format.js";
import { GroupButton } from "../group-button.js";
import { Icon } from "../icon.js";
import { formatName } from "../model/format.js";
import { summariseGroup } from "../model/group-text.js";
import { iconOf, type TaskModel, timeIn } from "../model/task-model.js";
import { attemptText, stateText } from "../model/task-text.js";
import type { OpenGroup, Selection } from "../selection.js";

export const ROW_HEIGHT = 28;

interface TableRowProps extends OpenGroup, Pick<Selection, "select"> {
  id: string;
  task: TaskModel;
  /** How far the tasks are that its body added. */
  added: RunProgress | undefined;
  index: number;
  origin: number;
  now: number;
  /** What it waits for, or why it failed or was cancelled. */
  note: string;
  isSelected: boolean;
}

export const TableRow = memo(function TableRow(props: TableRowProps): ReactElement {
  const { id, task, added, index, origin, now, note, isSelected, select, open } = props;
  const { name, state, report } = task;
  const group = summariseGroup(task, added);
  const start = task.startedAt;
  const queued = timeIn(task, "ready", now);
  const cells = {
    name: (
      <span className="pc-name" title={formatName(name)}>
        {formatName(name)}
      </span>
    ),
    state: (
      <>
        <Icon name={iconOf(task)} />
        <span className="pc-name">{stateText(task, { withTime: false })}</span>
        {state === "running" && report.progress > 0 && (
          <span className="pc-cell-bar">
            <span style={{ width: formatPercent(report.progress) }} />
          </span>
        )}
      </>
    ),
    attempts: report.attempts > 1 ? <b>{attemptText(task)}</b> : report.attempts || "",
    started: start !== undefined && `+${formatDuration(Math.max(0, start - origin))}`,
    queued: queued >= 0.5 && formatDuration(queued),
    duration: start !== undefined && formatDuration(timeIn(task, "running", now)),
    note: group ? (
      <GroupButton {...{ name, group, open }} tabIndex={isSelected ? 0 : -1} />
    ) : (
      <span className="pc-name" title={note}>
        {note}
      </span>
    ),
  };
  return (
    <tr
      id={id}
      className="pc-table-row"
      style={{ top: index * ROW_HEIGHT, height: ROW_HEIGHT }}
      data-state={state}
      data-undo={report.undo}
      aria-rowindex={index + 2}
      aria-selected={isSelected}
      onClick={() => select(name)}
    >
      {Object.entries(cells).map(([column, content]) => (
        <td key={column} data-column={column}>
          {content}
        </td>
      ))}
    </tr>
  );
});
