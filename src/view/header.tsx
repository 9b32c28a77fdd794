import type { ReactElement } from "react";
import { Icon } from "./icon.js";
import type { Picture } from "./model/picture.js";
import { STATES } from "./model/task-picture.js";
import { count, duration, nameText, percent } from "./model/wording.js";

const BAR_ORDER = ["done", "failed", "cancelled", "running", "ready", "waiting"] as const;

/** The run as a whole. Its counts are also the legend of the states' signs. */
export function Header({ picture }: { picture: Picture }): ReactElement {
  const { outline, status, progress, tasks, origin, now } = picture;
  // The start of a run is known only from its tasks.
  const isWhole = tasks.size > 0 && tasks.size === progress.total;
  return (
    <div className="pc-header">
      <span className="pc-title pc-name">{nameText(outline.id)}</span>
      <span className="pc-pill" role="status" data-state={status}>
        <Icon name={status} />
        {status}
      </span>
      <span className="pc-note">
        {percent(progress.fraction)}
        {isWhole && now > origin && ` · ${duration(now - origin)}`}
      </span>
      <ul className="pc-counts pc-keys" aria-label="Tasks by state">
        {STATES.map((state) => (
          <li key={state} data-state={state} data-none={progress[state] === 0}>
            <Icon name={state} />
            <b>{count(progress[state])}</b> {state}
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
