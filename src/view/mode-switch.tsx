import type { ReactElement } from "react";
import { Icon } from "./icon.js";
import { topLevelTasks } from "./model/graph-model.js";
import type { RunModel } from "./model/run-model.js";

export type Mode = "graph" | "table";

export const MODES = [
  { mode: "graph", label: "Graph", key: "g" },
  { mode: "table", label: "Table", key: "t" },
] as const;

/** Up to this many cards can be taken in at a glance, with or without links. */
const MAX_UNLINKED_CARDS = 20;

/** Whether there are many tasks, of which at most half depend on another. */
export function suitsTable(model: RunModel): boolean {
  const tasks = topLevelTasks(model);
  if (tasks.length <= MAX_UNLINKED_CARDS) return false;
  const linked = tasks.filter(({ outline }) =>
    [outline.needs, outline.after, outline.in].some((sources) => sources.length > 0),
  );
  return linked.length <= tasks.length / 2;
}

export function ModeSwitch(props: { mode: Mode; setMode(mode: Mode): void }): ReactElement {
  return (
    <div className="pc-modes">
      {MODES.map(({ mode, label, key }) => (
        <button
          key={mode}
          type="button"
          aria-pressed={mode === props.mode}
          aria-keyshortcuts={key}
          onClick={() => props.setMode(mode)}
        >
          <Icon name={mode} />
          {label}
        </button>
      ))}
    </div>
  );
}
