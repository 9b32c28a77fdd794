import { memo, type ReactElement } from "react";
import { cssVariable } from "../css-variable.js";
import type { LinkKind } from "../model/graph-structure.js";
import type { Layout } from "./layout.js";
import type { PlacedLink } from "./route-links.js";

/** Each is relative to its link's tip, since a transform on every head would double the time to paint. */
const HEADS: Record<LinkKind, string> = {
  needs: "m0-3.2l6 3.2l-6 3.2z",
  after: "m-2-4l8 4l-8 4z",
  in: "m1.5-3.5l4.5 3.5l-4.5 3.5",
  out: "m0 0a2.7 2.7 0 1 0 5.4 0a2.7 2.7 0 1 0-5.4 0",
  error: "m-2-3.5l7 7m0-7l-7 7",
  adds: "m-1 0h7m-3.5-3.5v7",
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
        d={`M${tip.x} ${tip.y}${HEADS[kind]}`}
        transform={downward ? `rotate(90 ${tip.x} ${tip.y})` : undefined}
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
