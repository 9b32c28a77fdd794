import type { ReactElement } from "react";
import { formatCount } from "../../observe/format.js";
import { formatName } from "../model/format.js";
import type { LinkKind } from "../model/graph-structure.js";

const MAX_NAMES = 12;

export type Property = [term: string, text: string | false];

export const LINK_LABELS: [LinkKind, string][] = [
  ["needs", "Needs"],
  ["after", "After"],
  ["in", "Reads"],
  ["out", "Publishes"],
  ["error", "On error"],
  ["adds", "Added by"],
];

export function formatList(names: readonly string[]): string {
  const more = names.length > MAX_NAMES ? ` and ${formatCount(names.length - MAX_NAMES)} more` : "";
  return names.slice(0, MAX_NAMES).map(formatName).join(", ") + more;
}

/** A list of terms, without those that have no text. */
export function Properties({ properties }: { properties: Property[] }): ReactElement {
  return (
    <dl className="pc-facts">
      {properties
        .filter(([, text]) => text)
        .map(([term, text]) => (
          <div key={term}>
            <dt>{term}</dt>
            <dd>{text}</dd>
          </div>
        ))}
    </dl>
  );
}
