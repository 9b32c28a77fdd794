import type { ReactElement } from "react";
import { formatCount, formatDuration, formatPercent } from "../observe/format.js";
import { Icon } from "./icon.js";
import { formatName } from "./model/format.js";
import type { RunModel } from "./model/run-model.js";
import { STATES } from "./model/task-model.js";

const BAR_ORDER = ["done", "failed", "cancelled", "running", "ready", "waiting"] as const;

/** The run as a whole. Its counts are also the legend of the states' icons. */
export function Header({ model }: { model: RunModel }): ReactElement {
  const { outline, status, progress, tasks, origin, now } = model;
  // The start of a run is known only from its tasks.
  const isWhole = tasks.size > 0 && tasks.size === progress.total;
  return (
    <div className="pc-header">
      <span className="pc-title pc-name">{formatName(outline.id)}</span>
      <span className="pc-pill" role="status" data-state={status}>
        <Icon name={status} />
        {status}
      </span>
      <span className="pc-note">
        {formatPercent(progress.fraction)}
        {isWhole && now > origin && ` · ${formatDuration(now - origin)}`}
      </span>
      <ul className="pc-counts pc-legend-items" aria-label="Tasks by state">
        {STATES.map((state) => (
          <li key={state} data-state={state} data-none={progress[state] === 0}>
            <Icon name={state} />
            <b>{formatCount(progress[state])}</b> {state}
          </li>
        ))}
      </ul>
      <span className="pc-bar" aria-hidden="true">
        {BAR_ORDER.map((state) => (
          <span key={state} data-state={state} style={{ flexGrow: progress[state] }} />
        ))}
      </span>
    </div>
  );
}
