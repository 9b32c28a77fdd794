import { memo, type ReactElement } from "react";
import type { GraphStructure, LinkKind } from "../model/graph-structure.js";
import { Line } from "./links.js";

const MEANINGS: [LinkKind, string][] = [
  ["needs", "needs"],
  ["after", "after"],
  ["in", "lazy read"],
  ["out", "publishes"],
  ["error", "on error"],
  ["adds", "added"],
];

/** Explains the kinds of link that this graph has. */
export const Legend = memo(function Legend({
  structure,
}: {
  structure: GraphStructure;
}): ReactElement {
  const kinds = new Set(structure.links.map(({ kind }) => kind));
  return (
    <ul className="pc-legend pc-legend-items" aria-label="Legend of links">
      {MEANINGS.filter(([kind]) => kinds.has(kind)).map(([kind, meaning]) => (
        <li key={kind}>
          <svg width="32" height="12" aria-hidden="true">
            <Line link={{ kind, path: "M1 6H24", tip: { x: 24, y: 6 } }} />
          </svg>
          {meaning}
        </li>
      ))}
    </ul>
  );
});
