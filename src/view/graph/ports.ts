import type { Link, LinkKind } from "../model/graph-structure.js";
import type { Box } from "./geometry.js";

const SPACING = 12;

/** A link with its two ends, and the gaps in the ranks between them that it passes through. */
export interface LinkRoute {
  link: Link;
  from: Box;
  to: Box;
  gaps: Box[];
}

/**
 * How far from the middle of its target a link arrives. Each kind has its own place, since heads
 * that lay on each other could not be told apart.
 */
export function portsOf(routes: readonly LinkRoute[]): (link: Link) => number {
  const side = ({ from, gaps }: LinkRoute): number => (gaps.at(-1) ?? from).y;
  const arrivals = new Map<string, Set<LinkKind>>();
  for (const { link } of [...routes].sort((a, b) => side(a) - side(b))) {
    arrivals.set(link.to, (arrivals.get(link.to) ?? new Set<LinkKind>()).add(link.kind));
  }
  return ({ to, kind }) => {
    const kinds = [...(arrivals.get(to) ?? [])];
    return (kinds.indexOf(kind) - (kinds.length - 1) / 2) * SPACING;
  };
}
