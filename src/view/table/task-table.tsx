import { type ReactElement, useEffect, useId, useMemo, useRef, useState } from "react";
import type { Run } from "../../index.js";
import { isFinalState } from "../../internal.js";
import { formatCount, formatRate, formatTimeLeft, pluralize } from "../../observe/format.js";
import { cssVariable } from "../css-variable.js";
import { Icon } from "../icon.js";
import { filterByName } from "../model/find-tasks.js";
import type { RunModel } from "../model/run-model.js";
import type { TaskModel } from "../model/task-model.js";
import { noteOf } from "../model/task-text.js";
import type { OpenGroup, Selection } from "../selection.js";
import { revealRow, useVirtualRows } from "../use-virtual-rows.js";
import { COLUMNS, type ColumnId, nextSort, type Sort, sortTasks } from "./columns.js";
import { type Filter, Filters } from "./filters.js";
import { ROW_HEIGHT, TableRow } from "./table-row.js";

interface TaskTableProps extends Selection, OpenGroup {
  run: Run;
  model: RunModel;
  onScroll(): void;
}

function summaryOf({ tasks, estimate: { perSecond, timeLeft } }: RunModel, shown: number): string {
  const all = pluralize(tasks.length, "task");
  return [
    shown < tasks.length ? `${formatCount(shown)} of ${all}` : all,
    perSecond !== undefined && perSecond > 0 && formatRate(perSecond),
    timeLeft !== undefined && formatTimeLeft(timeLeft),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Every task as a row. Only the rows in sight are drawn. */
export function TaskTable(props: TaskTableProps): ReactElement {
  const { run, model, selected, select, open, onScroll } = props;
  const { tasks, groups, origin, now } = model;
  const id = useId();
  const body = useRef<HTMLTableSectionElement>(null);
  const [filter, setFilter] = useState<Filter>({ query: "", states: [] });
  const [sort, setSort] = useState<Sort>({ column: "state", descending: false });
  const sortTime = sort.column === "queued" || sort.column === "duration" ? now : 0;
  const rows = useMemo(() => {
    const { query, states } = filter;
    const inStates =
      states.length > 0
        ? tasks.filter((it) => states.includes(it.state) || states.includes(it.effectiveState))
        : tasks;
    return sortTasks(filterByName(inStates, query), sort, sortTime);
  }, [tasks, filter, sort, sortTime]);
  const { indexes, active, onKeyDown } = useVirtualRows(body, rows, ROW_HEIGHT, props);

  // Another filter or order starts at the top.
  useEffect(() => void body.current?.scrollTo(0, 0), [filter, sort]);
  // A selected row that moves must not take the list with it.
  useEffect(() => {
    if (body.current && active >= 0) revealRow(body.current, active, ROW_HEIGHT);
  }, [selected]);

  return (
    <div className="pc-pane pc-table-pane">
      <Filters filter={filter} setFilter={setFilter} />
      <table
        className="pc-table"
        // biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: ARIA allows a table to be a grid
        role="grid"
        tabIndex={0}
        aria-label="Table of tasks"
        aria-rowcount={rows.length + 1}
        aria-activedescendant={active < 0 ? undefined : `${id}-${active}`}
        onKeyDown={onKeyDown}
      >
        <thead>
          <tr aria-rowindex={1}>
            {(Object.keys(COLUMNS) as ColumnId[]).map((column) => {
              const order = sort.descending ? "descending" : "ascending";
              const isSorted = sort.column === column;
              return (
                <th key={column} data-column={column} aria-sort={isSorted ? order : undefined}>
                  <button type="button" onClick={() => setSort(nextSort(sort, column))}>
                    {COLUMNS[column].label}
                    {isSorted && <Icon name={order} />}
                  </button>
                </th>
              );
            })}
            <th data-column="note">Details</th>
          </tr>
        </thead>
        <tbody
          ref={body}
          tabIndex={-1}
          style={cssVariable("--pc-rows-height", `${rows.length * ROW_HEIGHT}px`)}
          onScroll={onScroll}
        >
          {indexes.map((index) => {
            const task = rows[index] as TaskModel;
            return (
              <TableRow
                key={task.name}
                id={`${id}-${index}`}
                {...{ task, index, origin, select, open }}
                added={groups.progress.get(task.name)}
                now={isFinalState(task.state) ? origin : now}
                note={noteOf(run, task)}
                isSelected={index === active}
              />
            );
          })}
        </tbody>
      </table>
      {rows.length === 0 && (
        <p className="pc-empty">{tasks.length > 0 ? "No task matches." : "No tasks to show."}</p>
      )}
      <p className="pc-table-summary pc-note">{summaryOf(model, rows.length)}</p>
    </div>
  );
}
