import { useEffect, useRef, useState } from "react";
import type { Structure } from "../model/structure.js";
import { type Layout, layOut } from "./layout.js";

/** After a layout, the next waits this many times as long as it took. */
const REST = 10;

/** Lays out when the structure changes, but not so often that a growing run takes over the page. */
export function useLayout(structure: Structure, downward: boolean | undefined): Layout | undefined {
  const [layout, setLayout] = useState<Layout>();
  const restUntil = useRef(0);
  useEffect(() => {
    if (downward === undefined) return;
    const place = (): void => {
      const start = performance.now();
      setLayout(layOut(structure, downward));
      restUntil.current = start + (performance.now() - start) * (1 + REST);
    };
    const wait = restUntil.current - performance.now();
    if (wait <= 0) return place();
    const timer = setTimeout(place, wait);
    return () => clearTimeout(timer);
  }, [structure, downward]);
  return layout;
}
