import type { Link } from "../model/graph-structure.js";

/** Dagre makes a node for every rank that a link crosses, and its time grows faster than their number. */
const MAX_CROSSED_RANKS = 600;

interface Depths {
  /** The length of the longest path to each node. */
  depths: Map<string, number>;
  /** The last link of each such path. */
  deepest: Link[];
}

export function findDepths(names: readonly string[], links: readonly Link[]): Depths {
  const incoming = new Map(names.map((name): [string, Link[]] => [name, []]));
  for (const link of links) incoming.get(link.to)?.push(link);
  const depths = new Map<string, number>();
  const deepest: Link[] = [];

  function depthOf(name: string): number {
    const known = depths.get(name);
    if (known !== undefined) return known;
    // Reads may form a cycle. The link that closes it meets this mark, and is passed over.
    depths.set(name, -1);
    let depth = 0;
    let chosen: Link | undefined;
    for (const link of incoming.get(name) ?? []) {
      const through = depthOf(link.from) + 1;
      if (through > depth) [depth, chosen] = [through, link];
    }
    if (chosen) deepest.push(chosen);
    depths.set(name, depth);
    return depth;
  }

  for (const name of names) depthOf(name);
  return { depths, deepest };
}

/**
 * The links to lay a graph out by: all of them if dagre can afford that, and otherwise only the link
 * from each node's deepest source, which keeps every node in its rank.
 */
export function chooseLayoutLinks(names: readonly string[], all: readonly Link[]): Link[] {
  const links = all.filter(({ from, to }) => from !== to);
  const { depths, deepest } = findDepths(names, links);
  const depthOf = (name: string): number => depths.get(name) as number;
  const crossed = links.reduce(
    (sum, { from, to }) => sum + Math.abs(depthOf(to) - depthOf(from)),
    0,
  );
  return crossed <= MAX_CROSSED_RANKS ? links : deepest;
}
