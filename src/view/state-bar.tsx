import type { ReactElement } from "react";
import type { RunProgress } from "../index.js";

const ORDER = ["done", "failed", "cancelled", "running", "ready", "waiting"] as const;

/** The share of the tasks in each state. */
export function StateBar({ progress }: { progress: RunProgress }): ReactElement {
  return (
    <span className="pc-bar" aria-hidden="true">
      {ORDER.filter((state) => progress[state] > 0).map((state) => (
        <span key={state} data-state={state} style={{ flexGrow: progress[state] }} />
      ))}
    </span>
  );
}
