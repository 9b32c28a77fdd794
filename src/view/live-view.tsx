import { type ReactElement, useCallback, useState, useSyncExternalStore } from "react";
import type { Run } from "../index.js";
import { Graph } from "./graph/graph.js";
import { Legend } from "./graph/legend.js";
import { Header } from "./header.js";
import { createModelStore } from "./model/model-store.js";
import { Panel } from "./panel/panel.js";
import { Timeline } from "./timeline/timeline.js";

/** A server's run is not the browser's, so the server draws none. */
const getServerModel = (): undefined => undefined;

/** The view of one run, for as long as it is mounted. */
export function LiveView({ run }: { run: Run }): ReactElement {
  const [store] = useState(() => createModelStore(run));
  const model = useSyncExternalStore(store.subscribe, store.getModel, getServerModel);
  const [selected, setSelected] = useState<string>();
  const select = useCallback(
    (name: string | undefined): void => {
      store.pin(name);
      setSelected(name);
    },
    [store],
  );
  if (!model) return <p className="pc-frame pc-empty">Loading the run…</p>;
  const stepModel = model.now === model.origin ? store.stepCounter.withStepTimes(model) : undefined;
  const { critical } = stepModel ?? model;
  const shared = { model: { ...model, critical }, selected, select };
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: it handles Escape from the controls inside it
    <div className="pc-frame" onKeyDown={({ key }) => key === "Escape" && select(undefined)}>
      <Header model={model} />
      {model.omissions.length > 0 && (
        <p className="pc-notice" role="note">
          {model.omissions.join(" ")}
        </p>
      )}
      <div className="pc-main">
        <div className="pc-graph-pane">
          <Graph {...shared} />
          <Legend structure={model.structure} />
        </div>
        <Panel run={run} {...shared} />
        {model.tasks.size > 0 && (
          <Timeline {...shared} model={stepModel ?? model} inSteps={!!stepModel} />
        )}
      </div>
    </div>
  );
}
