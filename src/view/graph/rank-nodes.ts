import type { Link } from "../model/graph-structure.js";
import { findDepths } from "./layout-links.js";

function neighboursOf(links: readonly Link[], of: "from" | "to"): Map<string, string[]> {
  const neighbours = new Map<string, string[]>();
  for (const link of links) {
    const other = of === "from" ? link.to : link.from;
    if (!neighbours.get(link[of])?.push(other)) neighbours.set(link[of], [other]);
  }
  return neighbours;
}

/**
 * The ranks of a large graph, each from top to bottom. A grid needs no more than this, and dagre
 * would hold up the run for far longer.
 */
export function rankNodes(names: readonly string[], links: readonly Link[]): string[][] {
  const { depths } = findDepths(names, links);
  const depthOf = (name: string): number => depths.get(name) as number;
  const [sources, targets] = [neighboursOf(links, "to"), neighboursOf(links, "from")];
  const ranks: string[][] = [];
  for (const name of names) {
    // A node that nothing leads to stands right before the first one that it leads to.
    const next = sources.has(name) ? undefined : targets.get(name);
    const depth = next ? Math.min(...next.map(depthOf)) - 1 : depthOf(name);
    ranks[depth] ??= [];
    ranks[depth].push(name);
  }

  // Each node goes to the mean height of its sources, so that few links cross.
  const heights = new Map<string, number>();
  return ranks.filter(Boolean).map((rank) => {
    const wanted = rank.map((name, at) => {
      const known = (sources.get(name) ?? []).flatMap((source) => heights.get(source) ?? []);
      const sum = known.reduce((total, height) => total + height, 0);
      return { name, height: known.length > 0 ? sum / known.length : (at + 0.5) / rank.length };
    });
    const ordered = wanted.sort((a, b) => a.height - b.height).map(({ name }) => name);
    for (const [at, name] of ordered.entries()) heights.set(name, (at + 0.5) / rank.length);
    return ordered;
  });
}
