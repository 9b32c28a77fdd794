import {
  type FocusEvent,
  type KeyboardEvent,
  type ReactElement,
  useCallback,
  useEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import type { RunModel } from "../model/run-model.js";
import type { Selection } from "../selection.js";
import { useSize } from "../use-size.js";
import { neighbour } from "./geometry.js";
import { CardContext } from "./nodes.js";
import { useLayout } from "./use-layout.js";
import { useLazyCanvas } from "./use-lazy-canvas.js";

/** In a pane narrower than this, the graph flows downward. */
const NARROW = 520;

export function Graph({ model, selected, select }: Selection & { model: RunModel }): ReactElement {
  const { tasks, topics, structure, critical } = model;
  const ref = useRef<HTMLDivElement>(null);
  const Canvas = useLazyCanvas();
  const pane = useSize(ref);
  const layout = useLayout(ref, structure, pane && pane.width < NARROW);
  const names = useMemo(() => [...(layout?.boxes.keys() ?? [])], [layout]);
  const [revealRequest, setRevealRequest] = useState({ name: selected });
  // A task that was left out has no place until the next layout.
  const placed = selected !== undefined && layout?.boxes.has(selected) ? selected : undefined;
  useEffect(() => setRevealRequest({ name: placed }), [placed]);

  const present = names.filter((name) => tasks.has(name) || topics.has(name));
  const tabStop = present.find((name) => name === selected) ?? present[0];
  const cardContext = useMemo(
    () => ({ tasks, topics, selected, select, tabStop }),
    [tasks, topics, selected, select, tabStop],
  );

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

  function onFocus({ target }: FocusEvent<HTMLElement>): void {
    if (target.matches(".pc-node:focus-visible"))
      setRevealRequest({ name: names[Number(target.dataset.index)] });
  }

  return (
    <div className="pc-graph" ref={ref} onFocusCapture={onFocus}>
      {Canvas && names.length > 0 && layout && pane && (
        <CardContext.Provider value={cardContext}>
          <Canvas {...{ layout, pane, critical, selected, revealRequest, onKeyDown }} />
        </CardContext.Provider>
      )}
      {tasks.size + topics.size === 0 && <p className="pc-empty">No tasks to show.</p>}
    </div>
  );
}
