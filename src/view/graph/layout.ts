import { layout as dagre, Graph } from "@dagrejs/dagre";
import type { GraphStructure } from "../model/graph-structure.js";
import { cardSize, GROUP_STRIP, type MeasureText } from "./card-size.js";
import { columnsOf } from "./columns.js";
import { type Box, type Point, type Size, transpose } from "./geometry.js";
import { chooseLayoutLinks } from "./layout-links.js";
import type { LinkRoute } from "./ports.js";
import { rankNodes } from "./rank-nodes.js";
import { type PlacedLink, routeLinks } from "./route-links.js";

const GAP = { rank: 46, node: 16, packed: 10, packedRank: 64, lane: 26 };

/** A graph with more nodes than this has cards of one line, and flows to the right on any screen. */
const MAX_FULL_CARDS = 20;

/** A graph with more nodes than this, more in one rank, or a greater height is packed into a grid. */
const MAX_UNPACKED = { nodes: 80, rank: 12, height: 560 };

/** Several long ranks are folded only if one has more nodes than this. */
const MAX_UNFOLDED = 100;

export interface Layout extends Size {
  boxes: Map<string, Box>;
  /** The width of each name. */
  ems: Map<string, number>;
  topics: Set<string>;
  links: PlacedLink[];
  /** Whether it flows from top to bottom, and not from left to right. */
  downward: boolean;
  /** Whether it is a grid, which has no room for the links that skip a column. */
  packed: boolean;
  /** Whether its cards have one line. */
  compact: boolean;
}

const maxOf = (boxes: readonly Box[], side: keyof Size): number =>
  Math.max(...boxes.map((box) => box[side]));

/** Closes up the ranks, and folds long ones into several columns. */
function pack(ranks: Box[][], gaps: { rank: number; column: number }, aspect: number): void {
  const heightOf = (boxes: Box[]): number =>
    boxes.reduce((sum, { height }) => sum + height + GAP.packed, 0);
  const stepY = heightOf(ranks.flat()) / ranks.flat().length;
  const extent = (rows: number): number => {
    const widthOf = (rank: Box[]): number =>
      Math.ceil(rank.length / rows) * (maxOf(rank, "width") + gaps.column) + gaps.rank;
    return Math.max(ranks.reduce((sum, rank) => sum + widthOf(rank), 0) / aspect, rows * stepY);
  };
  let rows = Math.max(...ranks.map((rank) => rank.length));
  // The links between two folded ranks cannot all be drawn at once.
  const hasLongRanks = ranks.filter((rank) => rank.length > MAX_UNPACKED.rank).length > 1;
  for (let fewer = hasLongRanks && rows <= MAX_UNFOLDED ? 0 : rows; fewer > 0; fewer--) {
    if (extent(fewer) < extent(rows)) rows = fewer;
  }
  const folded = ranks.map((rank) => {
    const length = Math.ceil(rank.length / Math.ceil(rank.length / rows));
    const columns = Array.from({ length: Math.ceil(rank.length / length) }, (_, at) =>
      rank.slice(at * length, (at + 1) * length),
    );
    return { columns, width: maxOf(rank, "width"), height: Math.max(...columns.map(heightOf)) };
  });
  const tallest = Math.max(...folded.map(({ height }) => height));
  let x = 0;
  for (const { columns, width, height } of folded) {
    for (const column of columns) {
      let y = (tallest - height) / 2;
      for (const box of column) {
        Object.assign(box, { x: x + width / 2, y: y + box.height / 2 });
        y += box.height + GAP.packed;
      }
      x += width + gaps.column;
    }
    x += gaps.rank + GAP.packed - gaps.column;
  }
}

/** Places a structure's nodes and links. It works from left to right, and transposes the result if asked. */
export function layOut(
  { tasks, groups, topics, links }: GraphStructure,
  isNarrow: boolean,
  measure: MeasureText,
): Layout {
  const names = [...tasks, ...topics];
  const compact = names.length > MAX_FULL_CARDS;
  const downward = isNarrow && !compact;
  const orient = (box: Box): Box => (downward ? transpose(box) : box);
  const isGroup = new Set(groups);
  const isLarge = names.length > MAX_UNPACKED.nodes;
  const ems = new Map(names.map((name) => [name, measure(name)]));
  const boxes = new Map(
    [...ems].map(([name, width], at) => {
      const kind = at >= tasks.length ? "topic" : compact ? "compact" : "task";
      const size = cardSize(kind, width);
      if (isGroup.has(name)) {
        size.width = Math.max(size.width, GROUP_STRIP.width);
        size.height += GROUP_STRIP.height;
      }
      return [name, orient({ x: 0, y: 0, ...size })];
    }),
  );
  // Dagre keeps nodes in plain records, where a name such as `__proto__` would be lost.
  const ids = new Map(names.map((name, at) => [name, `n${at}`]));
  const id = (name: string): string => ids.get(name) as string;

  const graph = new Graph();
  const nodesep = compact ? GAP.packed : GAP.node;
  graph.setGraph({ rankdir: "LR", ranksep: GAP.rank, nodesep, edgesep: 12 });
  if (!isLarge && names.length > 0) {
    for (const [name, box] of boxes) graph.setNode(id(name), box);
    // Dagre puts the later of two siblings first.
    for (const { from, to } of chooseLayoutLinks(names, links).reverse())
      graph.setEdge(id(from), id(to), {});
    dagre(graph);
  }

  const ranks = isLarge
    ? rankNodes(names, links).map((rank) => rank.map((name) => boxes.get(name) as Box))
    : columnsOf(boxes.values()).map((column) => column.boxes);
  const isFlat = ranks.length === 1 && names.length > 4;
  const isTall =
    ranks.some((rank) => rank.length > MAX_UNPACKED.rank) ||
    (compact && (graph.graph().height ?? 0) > MAX_UNPACKED.height);
  const packed = isLarge || isFlat || isTall;
  const column = links.length > 0 ? GAP.lane : GAP.packed;
  if (packed)
    pack(ranks, { rank: compact ? GAP.packedRank : GAP.rank, column }, isNarrow ? 1.1 : 2.2);
  const rankWidths = new Map(ranks.map((rank) => [rank[0]?.x, maxOf(rank, "width")]));
  // The tasks of a column are as wide as each other, so that their links begin and end in line.
  const cards = new Set(tasks.map((name) => boxes.get(name)));
  for (const rank of downward ? [] : ranks) {
    const width = maxOf(rank, "width");
    for (const box of rank) if (cards.has(box)) box.width = width;
  }

  const size = { x: 0, y: 0, width: 0, height: 0 };
  const extendBounds = (box: Box): void => {
    size.width = Math.max(size.width, box.x + box.width / 2);
    size.height = Math.max(size.height, box.y + box.height / 2);
  };
  boxes.forEach(extendBounds);
  const routes = links.map((link): LinkRoute => {
    const points: Point[] = (!packed && graph.edge(id(link.from), id(link.to))?.points) || [];
    const gaps = points.slice(1, -1).flatMap(({ x, y }) => {
      const width = rankWidths.get(x);
      return width ? [{ x, y, width, height: 0 }] : [];
    });
    gaps.forEach(extendBounds);
    return { link, gaps, from: boxes.get(link.from) as Box, to: boxes.get(link.to) as Box };
  });
  const { width, height } = orient(size);
  const oriented = new Map([...boxes].map(([name, box]) => [name, orient(box)]));
  return {
    width,
    height,
    boxes: oriented,
    ems,
    topics: new Set(topics),
    links: routeLinks(routes, boxes.values(), downward),
    downward,
    packed,
    compact,
  };
}
