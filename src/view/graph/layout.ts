import { layout as dagre, Graph } from "@dagrejs/dagre";
import type { Link, Structure } from "../model/structure.js";
import { backboneOf } from "./backbone.js";
import { cardSize, type Measure } from "./card-size.js";
import { type Box, type Point, route, type Size, transpose } from "./geometry.js";
import { portsOf, type Way } from "./ports.js";

const GAP = { rank: 46, node: 20, packed: 12, largeRank: 90 };

/** The widest card. A large graph has no room to spare for its longest names. */
const WIDEST = { spacious: 300, large: 200 };

/** A graph with more nodes than this, or more in one rank, is packed into a grid. */
const SPACIOUS = { nodes: 80, rank: 12 };

export interface PlacedLink extends Link {
  path: string;
  tip: Point;
}

export interface Layout extends Size {
  boxes: Map<string, Box>;
  /** The width of each name. */
  ems: Map<string, number>;
  topics: Set<string>;
  links: PlacedLink[];
  /** Whether it flows from top to bottom, and not from left to right. */
  downward: boolean;
  /** Whether it is a grid, whose links pass behind nodes. */
  packed: boolean;
}

function ranksOf(boxes: Iterable<Box>): Box[][] {
  const ranks = new Map<number, Box[]>();
  for (const box of [...boxes].sort((a, b) => a.x - b.x || a.y - b.y)) {
    if (!ranks.get(box.x)?.push(box)) ranks.set(box.x, [box]);
  }
  return [...ranks.values()];
}

const longest = (boxes: readonly Box[], side: keyof Size): number =>
  Math.max(...boxes.map((box) => box[side]));

/** Closes up the ranks, and folds long ones into several columns, so that the whole fits a screen. */
function pack(ranks: Box[][], gap: number, aspect: number): void {
  const height = longest(ranks.flat(), "height");
  const stepY = height + GAP.packed;
  const extent = (rows: number): number => {
    const widthOf = (rank: Box[]): number =>
      Math.ceil(rank.length / rows) * (longest(rank, "width") + GAP.packed) + gap;
    return Math.max(ranks.reduce((sum, rank) => sum + widthOf(rank), 0) / aspect, rows * stepY);
  };
  let rows = 1;
  for (let more = Math.max(...ranks.map((rank) => rank.length)); more > 1; more--) {
    if (extent(more) < extent(rows)) rows = more;
  }
  let x = 0;
  for (const rank of ranks) {
    const columns = Math.ceil(rank.length / rows);
    const length = Math.ceil(rank.length / columns);
    const width = longest(rank, "width");
    rank.forEach((box, at) => {
      box.x = x + Math.floor(at / length) * (width + GAP.packed) + width / 2;
      box.y = ((at % length) + (rows - length) / 2) * stepY + height / 2;
    });
    x += columns * (width + GAP.packed) + gap;
  }
}

/** Places a structure's nodes and links. It works from left to right, and turns the answer if asked. */
export function layOut(
  { tasks, topics, links }: Structure,
  downward: boolean,
  measure: Measure,
): Layout {
  const turn = (box: Box): Box => (downward ? transpose(box) : box);
  const names = [...tasks, ...topics];
  const isLarge = names.length > SPACIOUS.nodes;
  const widest = isLarge ? WIDEST.large : WIDEST.spacious;
  const ems = new Map(names.map((name) => [name, measure(name)]));
  const boxes = new Map(
    [...ems].map(([name, width], at) => {
      const size = cardSize(at < tasks.length ? "task" : "topic", width, widest);
      return [name, turn({ x: 0, y: 0, ...size })];
    }),
  );
  // Dagre keeps nodes in plain records, where a name such as `__proto__` would be lost.
  const ids = new Map(names.map((name, at) => [name, `n${at}`]));
  const id = (name: string): string => ids.get(name) as string;

  const graph = new Graph();
  const ranker = isLarge ? "tight-tree" : "network-simplex";
  graph.setGraph({ rankdir: "LR", ranksep: GAP.rank, nodesep: GAP.node, edgesep: 12, ranker });
  for (const [name, box] of boxes) graph.setNode(id(name), box);
  // Dagre puts the later of two siblings first.
  for (const { from, to } of backboneOf(names, links).reverse())
    graph.setEdge(id(from), id(to), {});
  if (names.length > 0) dagre(graph);

  const ranks = ranksOf(boxes.values());
  const isFlat = ranks.length === 1 && names.length > 4;
  const packed = isLarge || isFlat || ranks.some((rank) => rank.length > SPACIOUS.rank);
  if (packed) pack(ranks, isLarge ? GAP.largeRank : GAP.rank, downward ? 1.1 : 2.2);
  const depths = new Map(ranks.map((rank) => [rank[0]?.x, longest(rank, "width")]));
  // The tasks of a column are as wide as each other, so that no link turns behind a wider one.
  const cards = new Set(tasks.map((name) => boxes.get(name)));
  for (const rank of downward ? [] : ranks) {
    const width = longest(rank, "width");
    for (const box of rank) if (cards.has(box)) box.width = width;
  }

  const size = { x: 0, y: 0, width: 0, height: 0 };
  const cover = (box: Box): void => {
    size.width = Math.max(size.width, box.x + box.width / 2);
    size.height = Math.max(size.height, box.y + box.height / 2);
  };
  boxes.forEach(cover);
  const ways = links.map((link): Way => {
    const points: Point[] = (!packed && graph.edge(id(link.from), id(link.to))?.points) || [];
    const gaps = points.slice(1, -1).flatMap(({ x, y }) => {
      const width = depths.get(x);
      return width ? [{ x, y, width, height: 0 }] : [];
    });
    gaps.forEach(cover);
    return { link, gaps, from: boxes.get(link.from) as Box, to: boxes.get(link.to) as Box };
  });
  const portOf = portsOf(ways);
  const placed = ways.map(
    ({ link, gaps, from, to }): PlacedLink => ({
      ...link,
      ...route(from, { ...to, y: to.y + portOf(link) }, gaps, downward),
    }),
  );
  const { width, height } = turn(size);
  const turned = new Map([...boxes].map(([name, box]) => [name, turn(box)]));
  return {
    width,
    height,
    boxes: turned,
    ems,
    topics: new Set(topics),
    links: placed,
    downward,
    packed,
  };
}
