import { getViewportForBounds, type Viewport } from "@xyflow/react";
import type { Box, Size } from "./geometry.js";

/** Below `detailed`, a node has room for its icon and its name. Below `legible`, for its icon alone. */
export const ZOOM = { min: 0.1, legible: 0.4, detailed: 0.65, close: 0.8, max: 2 };

/** How many times thicker links are drawn, to stay in sight. It goes in steps, as each restyles them all. */
export const strokeScaleFor = (zoom: number): number =>
  Math.max(1, Math.round((ZOOM.close / zoom) * 2) / 2);

export function fit(graph: Size, pane: Size): Viewport {
  const bounds = { x: 0, y: 0, width: graph.width || 1, height: graph.height || 1 };
  const viewport = getViewportForBounds(bounds, pane.width, pane.height, ZOOM.min, 1.1, "20px");
  // What is too long to fit is shown from its start.
  return { ...viewport, x: Math.max(20, viewport.x), y: Math.max(20, viewport.y) };
}

export function zoomBy(factor: number, { x, y, zoom }: Viewport, pane: Size): Viewport {
  const next = Math.min(ZOOM.max, Math.max(ZOOM.min, zoom * factor));
  const about = (offset: number, centre: number): number =>
    centre - ((centre - offset) * next) / zoom;
  return { x: about(x, pane.width / 2), y: about(y, pane.height / 2), zoom: next };
}

/** A viewport in which the box can be read, or nothing if it already can. */
export function reveal(box: Box, { x, y, zoom }: Viewport, pane: Size): Viewport | undefined {
  const isInside = (centre: number, length: number, room: number): boolean =>
    Math.abs(centre - room / 2) + (length * zoom) / 2 <= room / 2;
  const isSeen =
    isInside(box.x * zoom + x, box.width, pane.width) &&
    isInside(box.y * zoom + y, box.height, pane.height);
  if (isSeen && zoom >= ZOOM.legible) return undefined;
  const next = zoom >= ZOOM.legible ? zoom : ZOOM.close;
  return { x: pane.width / 2 - box.x * next, y: pane.height / 2 - box.y * next, zoom: next };
}
