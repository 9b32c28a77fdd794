import {
  type KeyboardEvent,
  type ReactElement,
  useCallback,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import { pluralize } from "../../observe/format.js";
import { buildGraphModel, type GraphModel } from "../model/graph-model.js";
import type { RunModel } from "../model/run-model.js";
import type { OpenGroup, Selection } from "../selection.js";
import { useSize } from "../use-size.js";
import { CardContext } from "./card-context.js";
import { neighbour } from "./geometry.js";
import type { Layout } from "./layout.js";
import { Legend } from "./legend.js";
import { useLayout } from "./use-layout.js";
import { useLazyCanvas } from "./use-lazy-canvas.js";

/** In a pane narrower than this, a small graph flows downward. */
const NARROW = 520;

function useGraphModel(model: RunModel, selected: string | undefined): GraphModel {
  const previous = useRef<GraphModel>(undefined);
  const { tasks, outline, critical } = model;
  const topics = JSON.stringify(outline.topics);
  // The rest of the model does not show in the graph.
  const graph = useMemo(
    () => buildGraphModel(model, previous.current, selected),
    [tasks, topics, critical, selected],
  );
  useLayoutEffect(() => {
    previous.current = graph;
  });
  return graph;
}

/** The cards of the work in progress: the running ones, or else the nearest thing to them. */
function activeCards({ tasks, groups }: GraphModel): string[] {
  for (const state of ["running", "failed", "ready", "waiting"] as const) {
    const names = [...tasks.values()]
      .filter((task) => task.effectiveState === state || groups.get(task.name)?.[state])
      .map(({ name }) => name);
    if (names.length > 0) return names;
  }
  return [];
}

function describeAmbiguousLinks(layout: Layout | undefined): string[] {
  const count = layout?.links.filter(({ isAmbiguous }) => isAmbiguous).length ?? 0;
  return count > 0
    ? [
        `There is no room to draw ${pluralize(count, "link")} apart. Select a task to see all of its own.`,
      ]
    : [];
}

export function GraphPane(props: Selection & OpenGroup & { model: RunModel }): ReactElement {
  const { model, select, open } = props;
  const graph = useGraphModel(model, props.selected);
  const { tasks, topics, groups, structure, critical, selectedCard: selected, omissions } = graph;
  const ref = useRef<HTMLDivElement>(null);
  const Canvas = useLazyCanvas();
  const pane = useSize(ref);
  const layout = useLayout(ref, structure, pane && pane.width < NARROW);
  const names = useMemo(() => [...(layout?.boxes.keys() ?? [])], [layout]);
  const active = useMemo(() => activeCards(graph), [graph]);

  const present = names.filter((name) => tasks.has(name) || topics.has(name));
  const firstActive = layout?.compact ? active.find((name) => layout.boxes.has(name)) : undefined;
  const tabStop = present.find((name) => name === selected) ?? firstActive ?? present[0];
  const cards = useMemo(
    () => ({ tasks, topics, groups, critical, selected, select, open, tabStop }),
    [tasks, topics, groups, critical, selected, select, open, tabStop],
  );
  const [minimapSlot, setMinimapSlot] = useState<Element | null>(null);
  const notes = [...omissions, ...useMemo(() => describeAmbiguousLinks(layout), [layout])];

  const onKeyDown = useCallback(
    (event: KeyboardEvent): void => {
      const from = names[Number((event.target as HTMLElement).dataset.index)];
      if (from === undefined || !layout || event.altKey || event.ctrlKey || event.metaKey) return;
      const end = event.key === "Home" ? names[0] : event.key === "End" ? names.at(-1) : undefined;
      const to = end ?? neighbour(layout.boxes, from, event.key);
      if (to === undefined) return;
      event.preventDefault();
      select(to);
      ref.current
        ?.querySelector<HTMLElement>(`[data-index="${names.indexOf(to)}"]`)
        ?.focus({ preventScroll: true });
    },
    [layout, names, select],
  );

  return (
    <div className="pc-pane pc-graph-pane">
      <div className="pc-toolbar">
        <Legend structure={structure} />
      </div>
      <div className="pc-graph" ref={ref}>
        {Canvas && names.length > 0 && layout && pane && (
          <CardContext.Provider value={cards}>
            <Canvas {...{ layout, pane, active, selected, minimapSlot, onKeyDown }} />
          </CardContext.Provider>
        )}
        {tasks.size + structure.topics.length === 0 && (
          <p className="pc-empty">No tasks to show.</p>
        )}
      </div>
      <div className="pc-minimap-slot" ref={setMinimapSlot} />
      {notes.length > 0 && (
        <p className="pc-notice" role="note">
          {notes.join(" ")}
        </p>
      )}
    </div>
  );
}
