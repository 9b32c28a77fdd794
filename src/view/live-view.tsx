import { type ReactElement, useCallback, useState, useSyncExternalStore } from "react";
import type { Run } from "../index.js";
import { Graph } from "./graph/graph.js";
import { Legend } from "./graph/legend.js";
import { Header } from "./header.js";
import { watchRun } from "./model/watch-run.js";
import { Panel } from "./panel/panel.js";
import { Timeline } from "./timeline/timeline.js";

/** A server's run is not the browser's, so the server draws none. */
const onServer = (): undefined => undefined;

/** The view of one run, for as long as it is mounted. */
export function LiveView({ run }: { run: Run }): ReactElement {
  const [watch] = useState(() => watchRun(run));
  const picture = useSyncExternalStore(watch.subscribe, watch.getPicture, onServer);
  const [selected, setSelected] = useState<string>();
  const select = useCallback(
    (name: string | undefined): void => {
      watch.pin(name);
      setSelected(name);
    },
    [watch],
  );
  if (!picture) return <p className="pc-frame pc-empty">Loading the run…</p>;
  const stepped = picture.now === picture.origin ? watch.steps.retime(picture) : undefined;
  const { critical } = stepped ?? picture;
  const shared = { picture: { ...picture, critical }, selected, select };
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it hears Escape from the controls inside it
    <div className="pc-frame" onKeyDown={({ key }) => key === "Escape" && select(undefined)}>
      <Header picture={picture} />
      {picture.omissions.length > 0 && (
        <p className="pc-notice" role="note">
          {picture.omissions.join(" ")}
        </p>
      )}
      <div className="pc-main">
        <div className="pc-stage">
          <Graph {...shared} />
          <Legend structure={picture.structure} />
        </div>
        <Panel run={run} {...shared} />
        {picture.tasks.size > 0 && (
          <Timeline {...shared} picture={stepped ?? picture} inSteps={!!stepped} />
        )}
      </div>
    </div>
  );
}
