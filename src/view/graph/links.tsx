import { memo, type ReactElement } from "react";
import { cssVariable } from "../css-variable.js";
import type { LinkKind } from "../model/graph-structure.js";
import type { Layout } from "./layout.js";
import type { PlacedLink } from "./route-links.js";

const HEADS: Record<LinkKind, string> = {
  needs: "M0-3.2L6 0L0 3.2z",
  after: "M-2-4L6 0L-2 4z",
  in: "M1.5-3.5L6 0L1.5 3.5",
  out: "M0 0a2.7 2.7 0 1 0 5.4 0a2.7 2.7 0 1 0-5.4 0",
  error: "M-2-3.5l7 7m0-7l-7 7",
  adds: "M-1 0h7M2.5-3.5v7",
};

interface LineProps {
  link: Pick<PlacedLink, "kind" | "path" | "tip">;
  downward?: boolean;
  mark?: "selected" | "critical" | undefined;
}

export const Line = memo(function Line({ link: { kind, path, tip }, downward, mark }: LineProps) {
  return (
    <g className="pc-link" data-kind={kind} data-mark={mark}>
      <path className="pc-link-line" d={path} />
      <path
        className="pc-link-head"
        d={HEADS[kind]}
        transform={`translate(${tip.x} ${tip.y}) rotate(${downward ? 90 : 0})`}
      />
    </g>
  );
});

interface LinksProps {
  layout: Layout;
  critical: readonly string[];
  selected: string | undefined;
  /** Multiplies the thickness of every line. */
  strokeScale: number;
}

/** The links of a path of tasks: those between neighbours, or else those by way of a topic. */
function linksAlong(path: readonly string[], { links, topics }: Layout): Set<PlacedLink> {
  const next = new Map(path.map((name, at) => [name, path[at + 1]]));
  const along = new Set(links.filter(({ from, to }) => next.get(from) === to));
  for (const { from } of along) next.delete(from);
  for (const into of links.filter(({ from, to }) => topics.has(to) && next.get(from))) {
    const onward = links.find(({ from, to }) => from === into.to && to === next.get(into.from));
    if (onward) along.add(into).add(onward);
  }
  return along;
}

/** All links are one drawing: they follow dagre's routes, and need no measuring of handles. */
export const Links = memo(function Links({
  layout,
  critical,
  selected,
  strokeScale,
}: LinksProps): ReactElement {
  const along = linksAlong(critical, layout);
  return (
    <svg
      className="pc-links"
      style={cssVariable("--pc-stroke-scale", strokeScale)}
      data-packed={layout.packed}
      aria-hidden="true"
    >
      {layout.links.map((link, index) => {
        const isSelected = link.from === selected || link.to === selected;
        if (link.isAmbiguous && !isSelected) return null;
        const mark = along.has(link) ? "critical" : isSelected ? "selected" : undefined;
        return <Line key={index} link={link} downward={layout.downward} mark={mark} />;
      })}
    </svg>
  );
});
