import { type ReactElement, useCallback, useState } from "react";
import type { Run } from "../index.js";
import { type Level, LiveView } from "./live-view.js";

/** Shows a run, or the nested plan or the group inside it that the user has opened. */
export function DrillDown({ run }: { run: Run }): ReactElement {
  const [levels, setLevels] = useState((): Level[] => [
    { run, name: run.outline({ tasks: false }).id },
  ]);
  const [hasOpened, setHasOpened] = useState(false);
  const onOpen = useCallback((left: Level, opened: Level): void => {
    setLevels((current) => [...current.slice(0, -1), left, opened]);
    setHasOpened(true);
  }, []);
  return (
    <LiveView
      key={levels.length}
      level={levels.at(-1) as Level}
      path={levels.map(({ name }) => name)}
      takesFocus={hasOpened}
      onOpen={onOpen}
      goBack={(index) => setLevels(levels.slice(0, index + 1))}
    />
  );
}
