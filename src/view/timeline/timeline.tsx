import { type ReactElement, useEffect, useId, useMemo, useRef, useState } from "react";
import { isFinalState } from "../../internal.js";
import { formatCount, formatDuration } from "../../observe/format.js";
import { cssVariable } from "../css-variable.js";
import { Icon } from "../icon.js";
import type { RunModel } from "../model/run-model.js";
import type { TaskModel } from "../model/task-model.js";
import type { Selection } from "../selection.js";
import { useSize } from "../use-size.js";
import { revealRow, useVirtualRows } from "../use-virtual-rows.js";
import { closeRange, ticksAround, ticksFor } from "./axis.js";
import { ROW_HEIGHT, Row } from "./row.js";
import { firstRowToFollow, orderRows } from "./row-order.js";
import { useFollow } from "./use-follow.js";

/** The column of names, in pixels: its limits, a generous character, and the icons around a name. */
const NAME_COLUMN = { min: 176, max: 260, character: 7.5, padding: 62 };

interface TimelineProps extends Selection {
  model: RunModel;
  /** Whether the model's times are steps, and not milliseconds. */
  inSteps: boolean;
  onScroll(): void;
}

function nameColumnWidth(tasks: readonly TaskModel[]): number {
  const { min, max, character, padding } = NAME_COLUMN;
  const longest = tasks.reduce((length, { name }) => Math.max(length, name.length), 0);
  return Math.min(max, Math.max(min, longest * character + padding));
}

function Checkbox(props: {
  label: string;
  checked: boolean;
  set(on: boolean): void;
}): ReactElement {
  const { label, checked, set } = props;
  return (
    <label className="pc-check">
      <input type="checkbox" checked={checked} onChange={(event) => set(event.target.checked)} />
      {label}
    </label>
  );
}

export function Timeline(props: TimelineProps): ReactElement {
  const { model, inSteps, selected, select } = props;
  const { tasks, critical, origin, now, isLive, undos } = model;
  const id = useId();
  const list = useRef<HTMLDivElement>(null);
  const { width = 0 } = useSize(list) ?? {};
  const [onlyCritical, setOnlyCritical] = useState(false);
  const [zoomsToRows, setZoomsToRows] = useState(true);
  const rows = useMemo(
    () => (onlyCritical ? critical.tasks : orderRows(tasks)),
    [onlyCritical, critical, tasks],
  );
  const onPath = useMemo(() => new Set(critical.tasks), [critical]);
  const nameWidth = useMemo(() => nameColumnWidth(tasks), [tasks]);
  const hasReads = useMemo(() => tasks.some(({ blocked }) => blocked.length > 0), [tasks]);
  const virtualRows = useVirtualRows(list, rows, ROW_HEIGHT, props);
  const { pageSize, active, onKeyDown } = virtualRows;

  // A selected task is followed in place of the running ones.
  const firstRow = useMemo(() => firstRowToFollow(rows, pageSize), [rows, pageSize]);
  const followed = active < 0 ? firstRow : undefined;
  const follow = useFollow(list, followed === undefined ? undefined : followed * ROW_HEIGHT);
  // To wait for the `scroll` event would draw one set of rows out of sight, and another a frame later.
  const { indexes, inSight } =
    follow.isFollowing && followed !== undefined ? virtualRows.windowAt(followed) : virtualRows;
  // A new selection is shown even where the user has scrolled.
  useEffect(() => {
    if (!list.current || active < 0) return;
    revealRow(list.current, active, ROW_HEIGHT);
    follow.acceptPosition();
  }, [selected, follow.isFollowing && active]);

  const isLong = pageSize > 0 && rows.length > pageSize;
  const range = isLong && !inSteps ? closeRange(rows.slice(...inSight), origin, now) : undefined;
  const maxIntervals = Math.max(3, Math.floor((width - nameWidth - 24) / 80));
  const ticks =
    range && zoomsToRows ? ticksAround(range, maxIntervals) : ticksFor(now - origin, maxIntervals);
  const [first, last] = [ticks[0], ticks.at(-1)] as [number, number];
  const leftOf = (time: number): string => `${((time - first) / (last - first)) * 100}%`;
  const labelOf = (tick: number): string => {
    if (tick === 0) return "0";
    if (inSteps) return `step ${formatCount(tick)}`;
    return first > 0 && tick > first ? `+${formatDuration(tick - first)}` : formatDuration(tick);
  };

  return (
    <div className="pc-timeline" style={cssVariable("--pc-names", `${nameWidth}px`)}>
      {inSteps && (
        <p className="pc-hint pc-still">
          No time has passed on the run’s clock.
          {now > 0 && " This is the order of changes since the view opened."}
        </p>
      )}
      <div className="pc-axis">
        <span className="pc-heading">Timeline</span>
        <span className="pc-track" aria-hidden="true">
          {ticks.map((tick) => (
            <span key={tick} style={{ left: leftOf(tick) }}>
              {labelOf(tick)}
            </span>
          ))}
        </span>
      </div>
      <div
        ref={list}
        className="pc-rows"
        role="listbox"
        tabIndex={0}
        aria-label="Timeline of tasks"
        aria-activedescendant={active < 0 ? undefined : `${id}-${active}`}
        onKeyDown={onKeyDown}
        onScroll={() => follow.onScroll() && props.onScroll()}
      >
        <div className="pc-grid" style={{ height: rows.length * ROW_HEIGHT }} aria-hidden="true">
          <span
            className="pc-track"
            style={{ backgroundSize: `${100 / (ticks.length - 1)}% 100px` }}
          >
            {isLive && now - origin <= last && (
              <span className="pc-now" style={{ left: leftOf(now - origin) }} />
            )}
          </span>
        </div>
        {indexes.map((index) => {
          const task = rows[index] as TaskModel;
          return (
            <Row
              key={task.name}
              id={`${id}-${index}`}
              {...{ task, index, inSteps, select }}
              total={rows.length}
              start={origin + first}
              end={origin + last}
              now={isFinalState(task.effectiveState) ? origin : now}
              isCritical={onPath.has(task)}
              isWaitCritical={critical.waitedForCapacity.has(task)}
              isSelected={index === active}
            />
          );
        })}
      </div>
      <div className="pc-timeline-foot">
        <ul className="pc-legend-items" aria-label="Legend of the timeline">
          {[
            "waiting",
            "ready",
            "running",
            ...(hasReads ? ["blocked"] : []),
            ...(undos.total > 0 ? ["undo"] : []),
          ].map((kind) => (
            <li key={kind}>
              <span className="pc-swatch">
                <span className="pc-span" data-span={kind} />
              </span>
              {kind === "blocked" ? "blocked on a read" : kind}
            </li>
          ))}
          <li>
            <Icon name="critical" />
            critical path{isLive && " so far"}
          </li>
        </ul>
        {isLive && isLong && (
          <Checkbox label="Follow" checked={follow.isFollowing} set={follow.setFollowing} />
        )}
        {isLong && !inSteps && <Checkbox label="Zoom" checked={zoomsToRows} set={setZoomsToRows} />}
        <Checkbox label="Critical path only" checked={onlyCritical} set={setOnlyCritical} />
      </div>
    </div>
  );
}
