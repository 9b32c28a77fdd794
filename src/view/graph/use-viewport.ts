import type { Viewport } from "@xyflow/react";
import { useLayoutEffect, useMemo, useRef, useState } from "react";
import type { Size } from "./geometry.js";
import type { Layout } from "./layout.js";
import { fit, isReadable, reveal, showMostOf } from "./viewport.js";

/** The graph follows the work in progress, shows itself whole, or stays where it was put. */
type Position = "follow" | "whole" | Viewport;

interface ViewportState {
  viewport: Viewport;
  /** The viewport that shows the whole graph, and whether the names can be read in it. */
  whole: Viewport;
  fits: boolean;
  position: Position;
  setPosition(position: Position): void;
  /** Brings a card into sight, if it is not. */
  show(name: string): void;
}

export function useViewport(
  layout: Layout,
  pane: Size,
  active: readonly string[],
  selected: string | undefined,
): ViewportState {
  const [position, setPosition] = useState<Position>("follow");
  const whole = useMemo(() => fit(layout, pane), [layout, pane]);
  const fits = useMemo(() => isReadable(layout, whole.zoom), [layout, whole]);
  const isFollowing = position === "follow" && !fits;

  const last = useRef<{ followed: Viewport | undefined; pane: Size }>(undefined);
  const followed = useMemo(() => {
    if (!isFollowing) return undefined;
    const boxes = active.flatMap((name) => layout.boxes.get(name) ?? []);
    const current = last.current?.pane === pane ? last.current.followed : undefined;
    return showMostOf(boxes, layout, pane, current);
  }, [isFollowing, active, layout, pane]);
  useLayoutEffect(() => {
    last.current = { followed, pane };
  });
  const viewport = typeof position === "string" ? (followed ?? whole) : position;

  function show(name: string): void {
    const box = layout.boxes.get(name);
    // The work must not carry the graph away from a card that the user has picked.
    const next = box && (reveal(box, viewport, layout, pane) ?? followed);
    if (next) setPosition(next);
  }

  // A task that was left out has no place until the next layout.
  const placed = selected !== undefined && layout.boxes.has(selected) ? selected : undefined;
  const [shown, setShown] = useState<string>();
  if (shown !== placed) {
    setShown(placed);
    if (placed !== undefined) show(placed);
  }
  return { viewport, whole, fits, position, setPosition, show };
}
