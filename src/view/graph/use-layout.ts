import { type RefObject, useEffect, useRef, useState } from "react";
import type { Structure } from "../model/structure.js";
import { measureIn } from "./card-size.js";
import { type Layout, layOut } from "./layout.js";

/** After a layout, the next waits this many times as long as it took. */
const REST = 10;

/** Lays out when the structure changes, but not so often that a growing run takes over the page. */
export function useLayout(
  pane: RefObject<Element | null>,
  structure: Structure,
  downward: boolean | undefined,
): Layout | undefined {
  const [layout, setLayout] = useState<Layout>();
  const restUntil = useRef(0);
  useEffect(() => {
    if (downward === undefined || !pane.current) return;
    const measure = measureIn(pane.current);
    const place = (): void => {
      const start = performance.now();
      setLayout(layOut(structure, downward, measure));
      restUntil.current = start + (performance.now() - start) * (1 + REST);
    };
    const wait = restUntil.current - performance.now();
    if (wait <= 0) return place();
    const timer = setTimeout(place, wait);
    return () => clearTimeout(timer);
  }, [pane, structure, downward]);
  return layout;
}
