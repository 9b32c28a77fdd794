import { layout as dagre, Graph } from "@dagrejs/dagre";
import type { Link, Structure } from "../model/structure.js";
import { backboneOf } from "./backbone.js";
import { type Box, type Point, route, type Size, transpose } from "./geometry.js";
import { portsOf, type Way } from "./ports.js";

const TASK: Size = { width: 148, height: 50 };
const TOPIC: Size = { width: 112, height: 40 };
const GAP = { rank: 46, node: 20, packed: 12 };

/** A graph with more nodes than this, or more in one rank, is packed into a grid. */
const SPACIOUS = { nodes: 80, rank: 12 };

export interface PlacedLink extends Link {
  path: string;
  tip: Point;
}

export interface Layout extends Size {
  boxes: Map<string, Box>;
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

/** Closes up the ranks, and folds long ones into several columns, so that the whole fits a screen. */
function pack(ranks: Box[][], cell: Size, aspect: number): void {
  const step = { x: cell.width + GAP.packed, y: cell.height + GAP.packed };
  const extent = (rows: number): number => {
    const columns = ranks.reduce((sum, rank) => sum + Math.ceil(rank.length / rows), 0);
    return Math.max((columns * step.x + ranks.length * GAP.rank) / aspect, rows * step.y);
  };
  let rows = 1;
  for (let more = Math.max(...ranks.map((rank) => rank.length)); more > 1; more--) {
    if (extent(more) < extent(rows)) rows = more;
  }
  let x = 0;
  for (const rank of ranks) {
    const columns = Math.ceil(rank.length / rows);
    const length = Math.ceil(rank.length / columns);
    rank.forEach((box, at) => {
      box.x = x + Math.floor(at / length) * step.x + cell.width / 2;
      box.y = ((at % length) + (rows - length) / 2) * step.y + cell.height / 2;
    });
    x += columns * step.x + GAP.rank;
  }
}

/** Places a structure's nodes and links. It works from left to right, and turns the answer if asked. */
export function layOut({ tasks, topics, links }: Structure, downward: boolean): Layout {
  const turn = (box: Box): Box => (downward ? transpose(box) : box);
  const boxOf = (size: Size): Box => turn({ x: 0, y: 0, ...size });
  const names = [...tasks, ...topics];
  const boxes = new Map(names.map((name, at) => [name, boxOf(at < tasks.length ? TASK : TOPIC)]));
  // Dagre keeps nodes in plain records, where a name such as `__proto__` would be lost.
  const ids = new Map(names.map((name, at) => [name, `n${at}`]));
  const id = (name: string): string => ids.get(name) as string;

  const isLarge = names.length > SPACIOUS.nodes;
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
  if (packed) pack(ranks, boxOf(TASK), downward ? 1.1 : 2.2);
  const depths = new Map(
    ranks.map((rank) => [rank[0]?.x, Math.max(...rank.map((it) => it.width))]),
  );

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
  return { width, height, boxes: turned, topics: new Set(topics), links: placed, downward, packed };
}
