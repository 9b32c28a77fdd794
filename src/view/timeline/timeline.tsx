import { type KeyboardEvent, type ReactElement, useEffect, useId, useRef, useState } from "react";
import { formatCount, formatDuration } from "../../observe/format.js";
import { isSettled } from "../../react/task-snapshot.js";
import { cssVariable } from "../css-variable.js";
import { Icon } from "../icon.js";
import type { RunModel } from "../model/run-model.js";
import type { Selection } from "../selection.js";
import { useSize } from "../use-size.js";
import { ticksFor } from "./axis.js";
import { ROW_HEIGHT, Row } from "./row.js";

/** Rows that are drawn beyond each edge of the list, so that scrolling shows no gap. */
const OVERSCAN = 12;

/** The column of names, in pixels: its limits, a generous character, and the icons around a name. */
const NAME_COLUMN = { min: 176, max: 260, character: 7.5, padding: 62 };

interface TimelineProps extends Selection {
  model: RunModel;
  /** Whether the model's times are steps, and not milliseconds. */
  inSteps: boolean;
}

export function Timeline({ model, inSteps, selected, select }: TimelineProps): ReactElement {
  const { tasks, critical, origin, now, status } = model;
  const id = useId();
  const ref = useRef<HTMLDivElement>(null);
  const { width = 0, height = 0 } = useSize(ref) ?? {};
  const [scrolled, setScrolled] = useState(0);
  const [onlyCritical, setOnlyCritical] = useState(false);
  const rows = onlyCritical
    ? critical.flatMap((name) => tasks.get(name) ?? [])
    : [...tasks.values()];
  const active = rows.findIndex(({ name }) => name === selected);
  const onPath = new Set(critical);
  const longest = Math.max(...[...tasks.keys()].map((name) => name.length));
  const names = Math.min(
    NAME_COLUMN.max,
    Math.max(NAME_COLUMN.min, longest * NAME_COLUMN.character + NAME_COLUMN.padding),
  );
  const ticks = ticksFor(now - origin, Math.max(2, Math.floor((width - names - 24) / 80)));
  const length = ticks.at(-1) as number;
  const page = Math.ceil(height / ROW_HEIGHT);
  const first = Math.min(scrolled, Math.max(0, rows.length - page));
  const isDrawn = (at: number): boolean =>
    at === active || (at >= first - OVERSCAN && at <= first + page + OVERSCAN);

  useEffect(() => {
    const list = ref.current;
    if (!list || active < 0) return;
    const top = active * ROW_HEIGHT;
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_HEIGHT - list.clientHeight));
  }, [active]);

  function onKeyDown(event: KeyboardEvent): void {
    const offsets = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const offset = offsets[event.key as keyof typeof offsets];
    if (offset === undefined) return;
    event.preventDefault();
    select(rows[Math.max(0, Math.min(rows.length - 1, active + offset))]?.name);
  }

  return (
    <div className="pc-timeline" style={cssVariable("--pc-names", `${names}px`)}>
      <div className="pc-timeline-head">
        <span className="pc-heading">Timeline</span>
        <ul className="pc-legend-items" aria-label="Legend of the timeline">
          {["waiting", "ready", "running"].map((state) => (
            <li key={state}>
              <span className="pc-swatch">
                <span className="pc-span" data-span={state} />
              </span>
              {state}
            </li>
          ))}
          <li>
            <Icon name="critical" />
            critical path{isSettled(status) ? "" : " so far"}
          </li>
        </ul>
        <label className="pc-check">
          <input
            type="checkbox"
            checked={onlyCritical}
            onChange={(event) => setOnlyCritical(event.target.checked)}
          />
          Critical path only
        </label>
      </div>
      {inSteps && (
        <p className="pc-hint pc-still">
          No time has passed on the run’s clock.
          {now > 0 && " This is the order of changes since the view opened."}
        </p>
      )}
      <div className="pc-axis" aria-hidden="true">
        <span className="pc-track">
          {ticks.map((tick) => (
            <span key={tick} style={{ left: `${(tick / length) * 100}%` }}>
              {tick === 0 ? 0 : inSteps ? `step ${formatCount(tick)}` : formatDuration(tick)}
            </span>
          ))}
        </span>
      </div>
      <div
        ref={ref}
        className="pc-rows"
        role="listbox"
        tabIndex={0}
        aria-label="Timeline of tasks"
        aria-activedescendant={active < 0 ? undefined : `${id}-${active}`}
        onKeyDown={onKeyDown}
        onScroll={(event) => setScrolled(Math.floor(event.currentTarget.scrollTop / ROW_HEIGHT))}
      >
        <div className="pc-grid" style={{ height: rows.length * ROW_HEIGHT }} aria-hidden="true">
          <span className="pc-track" style={{ backgroundSize: `${100 / (ticks.length - 1)}%` }}>
            {!isSettled(status) && (
              <span className="pc-now" style={{ left: `${((now - origin) / length) * 100}%` }} />
            )}
          </span>
        </div>
        {rows.map(
          (task, index) =>
            isDrawn(index) && (
              <Row
                key={task.name}
                id={`${id}-${index}`}
                {...{ task, index, origin, length, inSteps, select }}
                total={rows.length}
                now={isSettled(task.history.at(-1)?.state ?? "") ? origin : now}
                isCritical={onPath.has(task.name)}
                isSelected={index === active}
              />
            ),
        )}
      </div>
    </div>
  );
}
