import type { ReactElement } from "react";
import type { RunStatus } from "../index.js";
import { formatCount, formatDuration, formatPercent, formatTimeLeft } from "../observe/format.js";
import { Icon } from "./icon.js";
import { formatName } from "./model/format.js";
import { hasUnsettled, type RunModel } from "./model/run-model.js";
import { STATES } from "./model/task-model.js";
import { StateBar } from "./state-bar.js";

interface HeaderProps {
  model: RunModel;
  /** The names from the outermost plan down to what is shown. */
  path: readonly string[];
  /** Goes back to the name at this index of `path`. */
  goBack(index: number): void;
}

/** A group has no status of its own, so it takes one from its tasks once they have settled. */
function statusOf({ status, group, progress }: RunModel): RunStatus {
  if (group === undefined || hasUnsettled(progress)) return status;
  return progress.failed > 0 ? "failed" : progress.done > 0 ? "done" : "cancelled";
}

/** The share of tasks that have settled says nothing of a run that has failed or is undoing. */
function shareText(model: RunModel, status: RunStatus): string | false {
  const { progress, undos, firstFailure } = model;
  if (undos.underWay > 0) return "undoing";
  const isGoingOn = status === "running" || status === "paused";
  const isStuck = !!firstFailure && progress.fraction === 1;
  return (status === "done" || (isGoingOn && !isStuck)) && formatPercent(progress.fraction);
}

/** Such as "40% · 2 s · about 3 s left". */
export function progressText(model: RunModel): string {
  const { tasks, forgotten, origin, now, isLive, estimate } = model;
  const status = statusOf(model);
  // The start of a run is known only from its tasks.
  const isWhole = tasks.length > 0 && forgotten === 0;
  return [
    shareText(model, status),
    isWhole && now > origin && formatDuration(now - origin),
    status === "running" &&
      !isLive &&
      (tasks.some(({ phase }) => phase === "refreshing") ? "refreshing" : "idle"),
    estimate.timeLeft !== undefined && formatTimeLeft(estimate.timeLeft),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** The run as a whole. Its counts are also the legend of the states' icons. */
export function Header({ model, path, goBack }: HeaderProps): ReactElement {
  const { progress } = model;
  const status = statusOf(model);
  return (
    <div className="pc-header">
      {path.length > 1 && (
        <nav className="pc-breadcrumbs" aria-label="Enclosing plans and groups">
          {path.slice(0, -1).map((name, index) => (
            <button key={index} type="button" onClick={() => goBack(index)}>
              <span className="pc-name">{formatName(name)}</span>
              <Icon name="open" />
            </button>
          ))}
        </nav>
      )}
      <span className="pc-title pc-name">{formatName(path.at(-1) as string)}</span>
      <span className="pc-pill" role="status" data-state={status}>
        <Icon name={status} />
        {status}
      </span>
      <span className="pc-note">{progressText(model)}</span>
      <ul className="pc-counts pc-legend-items" aria-label="Tasks by state">
        {STATES.map((state) => (
          <li key={state} data-state={state} data-none={progress[state] === 0}>
            <Icon name={state} />
            <b>{formatCount(progress[state])}</b> {state}
          </li>
        ))}
      </ul>
      <StateBar progress={progress} />
    </div>
  );
}
