import type { Viewport } from "@xyflow/react";
import { largestFontSize } from "./card-size.js";
import type { Box, Point, Size } from "./geometry.js";
import type { Layout } from "./layout.js";

/**
 * Below `detailed`, a card has room for its icon and its name, and below `legible` for its icon
 * alone. A graph that does not fit opens at `close`.
 */
export const ZOOM = { min: 0.1, legible: 0.4, detailed: 0.75, close: 0.9, fitted: 1.1, max: 2 };

/** The sizes of a name, in pixels: on a card with details, at most on one without, and on screen. */
const FONT = { normal: 13.5, largest: 19, readable: 10 };

const MARGIN = 16;

/** The graph stays where it is while it shows this share of the work that it could show. */
const ENOUGH_IN_SIGHT = 0.6;

/** How many times thicker links are drawn, to stay in sight. It goes in steps, as each restyles them all. */
export const strokeScaleFor = (zoom: number): number =>
  Math.max(1, Math.round((ZOOM.close / zoom) * 2) / 2);

export const centreOn = ({ x, y }: Point, zoom: number, pane: Size): Viewport => ({
  x: pane.width / 2 - x * zoom,
  y: pane.height / 2 - y * zoom,
  zoom,
});

export function fit({ width, height }: Size, pane: Size): Viewport {
  const scale = (room: number, length: number): number => Math.max(1, room - 2 * MARGIN) / length;
  const zoom = Math.min(ZOOM.fitted, scale(pane.width, width), scale(pane.height, height));
  return centreOn({ x: width / 2, y: height / 2 }, zoom, pane);
}

/** Whether every name can be read at a zoom. Cards without details give their names more room. */
export function isReadable({ boxes, ems }: Layout, zoom: number): boolean {
  if (zoom >= ZOOM.detailed) return true;
  return [...boxes].every(([name, { width }]) => {
    const size = Math.min(FONT.largest, largestFontSize(ems.get(name) || 1, width));
    return Math.max(FONT.normal, size) * zoom >= FONT.readable;
  });
}

export function zoomBy(factor: number, from: Viewport, pane: Size, minZoom: number): Viewport {
  const { x, y, zoom } = from;
  const centre = { x: (pane.width / 2 - x) / zoom, y: (pane.height / 2 - y) / zoom };
  return centreOn(centre, Math.min(ZOOM.max, Math.max(minZoom, zoom * factor)), pane);
}

function isInSight(box: Box, { x, y, zoom }: Viewport, pane: Size): boolean {
  const isInside = (centre: number, length: number, room: number): boolean =>
    Math.abs(centre - room / 2) + (length * zoom) / 2 <= room / 2;
  return (
    isInside(box.x * zoom + x, box.width, pane.width) &&
    isInside(box.y * zoom + y, box.height, pane.height)
  );
}

/** Centres on a point, or as near to it as leaves no empty room beyond the graph's edges. */
function centreWithin(point: Point, zoom: number, graph: Size, pane: Size): Viewport {
  const limit = (offset: number, length: number, room: number): number => {
    const spare = room - length * zoom;
    return spare >= 2 * MARGIN ? spare / 2 : Math.min(MARGIN, Math.max(spare - MARGIN, offset));
  };
  const { x, y } = centreOn(point, zoom, pane);
  return { x: limit(x, graph.width, pane.width), y: limit(y, graph.height, pane.height), zoom };
}

/** A viewport in which the box can be read, or nothing if it already can. */
export function reveal(box: Box, from: Viewport, graph: Size, pane: Size): Viewport | undefined {
  const isLegible = from.zoom >= ZOOM.legible;
  if (isLegible && isInSight(box, from, pane)) return undefined;
  return centreWithin(box, isLegible ? from.zoom : ZOOM.close, graph, pane);
}

/** A close viewport with as many of the boxes as fit. It is `current`, if that shows enough of them. */
export function showMostOf(
  boxes: readonly Box[],
  graph: Size,
  pane: Size,
  current?: Viewport,
): Viewport {
  const inSight = (viewport: Viewport): Box[] =>
    boxes.filter((it) => isInSight(it, viewport, pane));
  const around = (point: Point): Viewport => centreWithin(point, ZOOM.close, graph, pane);
  const best = boxes
    .map((box) => inSight(around(box)))
    .reduce((most, some) => (some.length > most.length ? some : most), boxes.slice(0, 1));
  if (current && inSight(current).length >= best.length * ENOUGH_IN_SIGHT) return current;
  if (best.length === 0) return around({ x: 0, y: graph.height / 2 });
  const middle = (axis: keyof Point, side: keyof Size): number =>
    (Math.min(...best.map((box) => box[axis] - box[side] / 2)) +
      Math.max(...best.map((box) => box[axis] + box[side] / 2))) /
    2;
  return around({ x: middle("x", "width"), y: middle("y", "height") });
}
