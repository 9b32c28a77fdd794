import type { Link } from "../model/graph-structure.js";
import { type Column, columnsOf, passageNear } from "./columns.js";
import type { Box, Point } from "./geometry.js";
import { type LinkRoute, portsOf } from "./ports.js";

/** The room that a link's head takes, between its line and its target. */
const HEAD = 7;

/** A link that runs along a column keeps this distance from it. */
const LANE = 9;

/** The least room between two columns in which a link curves. */
const MIN_CURVE = 40;

export interface PlacedLink extends Link {
  path: string;
  tip: Point;
  /** Set if it shares its way with unrelated links, so that it is drawn only for a selected end. */
  isAmbiguous: boolean;
}

/** A route with the indexes of the columns that its ends are in. */
interface Span extends LinkRoute {
  first: number;
  last: number;
}

type Write = (x: number, y: number) => string;

/** Whether the layout has kept a place for a link in every column between its ends. If not, it is a detour. */
const isDirect = ({ first, last, gaps }: Span): boolean => gaps.length === last - first - 1;

/** The heights at which a link crosses the columns between its ends. */
function heightsOf(span: Span, columns: readonly Column[]): number[] {
  if (isDirect(span)) return span.gaps.map(({ y }) => y);
  const { first, last, from, to } = span;
  const [start, end] = [columns[first], columns[last]] as [Column, Column];
  // The links of a fan share one trunk, at the height of the card that they have in common.
  const trunk = start.boxes.length <= end.boxes.length ? from.y : to.y;
  return columns.slice(first + 1, last).map((column) => passageNear(column, trunk));
}

/** Straight through each column. Between two it curves, or runs in a lane if they stand close. */
function forwardPath(span: Span, tip: Point, columns: readonly Column[], at: Write): string {
  const heights = [...heightsOf(span, columns), tip.y];
  let { y } = span.from;
  let x = (columns[span.first] as Column).right;
  let path = `L${at(x, y)}`;
  heights.forEach((next, index) => {
    const { left, right } = columns[span.first + 1 + index] as Column;
    const isLast = index === heights.length - 1;
    const entry = isLast ? left - HEAD : left;
    const middle = (x + entry) / 2;
    path +=
      left - x < MIN_CURVE
        ? `L${at(x + LANE, y)}L${at(x + LANE, next)}`
        : `C${at(middle, y)} ${at(middle, next)} ${at(entry, next)}`;
    [x, y] = [isLast ? tip.x : right, next];
    path += `L${at(x, y)}`;
  });
  return path;
}

/** A link that closes a cycle of reads goes back below all the columns from its source to its target. */
function backwardPath(span: Span, tip: Point, columns: readonly Column[], at: Write): string {
  const { first, last, from } = span;
  const passed = columns.slice(last, first + 1).flatMap(({ boxes }) => boxes);
  const below = Math.max(...passed.map(({ y, height }) => y + height / 2)) + LANE;
  const right = (columns[first] as Column).right + LANE;
  const left = (columns[last] as Column).left - HEAD - LANE;
  const corners = [at(right, from.y), at(right, below), at(left, below), at(left, tip.y)];
  return `L${corners.join("L")}L${at(tip.x, tip.y)}`;
}

/**
 * Detours that pass the same columns may merge, and then each source seems to lead to each target.
 * These are the ones for which that would be untrue.
 */
function findAmbiguous(detours: readonly Span[]): Set<Span> {
  const lanesOf = ({ first, last }: Span): [number, number] =>
    last > first ? [first, last - 1] : [last - 1, first];
  const bundles: Span[][] = [];
  let reach = -Infinity;
  for (const span of [...detours].sort((a, b) => lanesOf(a)[0] - lanesOf(b)[0])) {
    const [from, to] = lanesOf(span);
    if (from > reach) bundles.push([]);
    bundles.at(-1)?.push(span);
    reach = Math.max(reach, to);
  }
  const countOf = (bundle: Span[], end: "from" | "to"): number =>
    new Set(bundle.map((span) => span[end])).size;
  return new Set(
    bundles.filter((it) => countOf(it, "from") * countOf(it, "to") > it.length).flat(),
  );
}

/** Lines for links that flow along `x`, of which none passes behind a card. `flipped` swaps their axes. */
export function routeLinks(
  routes: readonly LinkRoute[],
  boxes: Iterable<Box>,
  flipped: boolean,
): PlacedLink[] {
  const at: Write = (x, y) =>
    (flipped ? [y, x] : [x, y]).map((it) => Math.round(it * 10) / 10).join(" ");
  const columns = columnsOf(boxes);
  const indexes = new Map(columns.flatMap(({ boxes }, index) => boxes.map((box) => [box, index])));
  const spans = routes.map(
    (route): Span => ({
      ...route,
      first: indexes.get(route.from) as number,
      last: indexes.get(route.to) as number,
    }),
  );
  const ambiguous = findAmbiguous(spans.filter((span) => !isDirect(span)));
  const portOf = portsOf(routes);
  return spans.map((span) => {
    const { link, from, to } = span;
    const tip = { x: to.x - to.width / 2 - HEAD, y: to.y + portOf(link) };
    const line = (span.last > span.first ? forwardPath : backwardPath)(span, tip, columns, at);
    return {
      ...link,
      path: `M${at(from.x + from.width / 2, from.y)}${line}`,
      tip: flipped ? { x: tip.y, y: tip.x } : tip,
      isAmbiguous: ambiguous.has(span),
    };
  });
}
