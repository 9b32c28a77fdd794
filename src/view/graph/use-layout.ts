import { type RefObject, useLayoutEffect, useRef, useState } from "react";
import type { GraphStructure } from "../model/graph-structure.js";
import { createTextMeasurer } from "./card-size.js";
import { type Layout, layOut } from "./layout.js";

/** After a layout, the next waits this many times as long as it took. */
const IDLE_FACTOR = 10;

/** Lays out when the structure changes, but not so often that a growing run takes over the page. */
export function useLayout(
  pane: RefObject<Element | null>,
  structure: GraphStructure,
  isNarrow: boolean | undefined,
): Layout | undefined {
  const [layout, setLayout] = useState<Layout>();
  const idleUntil = useRef(0);
  // After a passive effect, the browser would paint the graph once before it has its viewport.
  useLayoutEffect(() => {
    if (isNarrow === undefined || !pane.current) return;
    const measure = createTextMeasurer(pane.current);
    const place = (): void => {
      const start = performance.now();
      setLayout(layOut(structure, isNarrow, measure));
      idleUntil.current = start + (performance.now() - start) * (1 + IDLE_FACTOR);
    };
    const wait = idleUntil.current - performance.now();
    if (wait <= 0) return place();
    const timer = setTimeout(place, wait);
    return () => clearTimeout(timer);
  }, [pane, structure, isNarrow]);
  return layout;
}
