import type { ReactElement } from "react";
import type { LinkKind } from "../model/structure.js";
import { count, nameText } from "../model/wording.js";

const MAX_NAMES = 12;

export type Fact = [term: string, text: string | false];

export const LINK_TERMS: [LinkKind, string][] = [
  ["needs", "Needs"],
  ["after", "After"],
  ["in", "Reads"],
  ["out", "Publishes"],
  ["error", "On error"],
  ["adds", "Added by"],
];

export function listText(names: readonly string[]): string {
  const more = names.length > MAX_NAMES ? ` and ${count(names.length - MAX_NAMES)} more` : "";
  return names.slice(0, MAX_NAMES).map(nameText).join(", ") + more;
}

/** A list of terms, without those that have nothing to say. */
export function Facts({ facts }: { facts: Fact[] }): ReactElement {
  return (
    <dl className="pc-facts">
      {facts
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
