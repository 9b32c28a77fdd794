import { type ReactElement, useState } from "react";
import type { Run } from "../index.js";
import { type Level, LiveView } from "./live-view.js";

/** Shows a run, or the nested plan or the group inside it that the user has opened. */
export function DrillDown({ run }: { run: Run }): ReactElement {
  const [{ levels, hasMoved }, setState] = useState(() => ({
    levels: [{ run, name: run.outline({ tasks: false }).id }] as Level[],
    hasMoved: false,
  }));
  const moveTo = (next: Level[]): void => setState({ levels: next, hasMoved: true });
  return (
    <LiveView
      key={levels.length}
      level={levels.at(-1) as Level}
      path={levels.map(({ name }) => name)}
      takesFocus={hasMoved}
      onOpen={(left, opened) => moveTo([...levels.slice(0, -1), left, opened])}
      goBack={(index) => moveTo(levels.slice(0, index + 1))}
    />
  );
}
