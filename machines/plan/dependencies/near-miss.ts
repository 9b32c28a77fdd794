import { type Ledger, taskAt } from "../state/ledger.js";
import type { Row } from "../state/rows.js";
import { newestFirst } from "../state/structures/list.js";
import { editDistance, quote } from "../state/wording.js";

/** Every dependent of an empty topic asks, so the search must not grow with its publishers. */
const MAX_PUBLISHERS = 20;

/**
 * For a topic that closed empty, a clause that names a key of an `out` map which is nearly `result`
 * or `error`, or nothing. Such a key is no error in itself, since a body may publish under it.
 */
export function describeNearMiss(ledger: Ledger, topic: Row): string {
  if (topic.kind !== "topic") return "";
  let searched = 0;
  for (const id of newestFirst(topic.publishers)) {
    if (++searched > MAX_PUBLISHERS) break;
    const spec = taskAt(ledger, id)?.links.spec;
    if (!spec || spec.resultTo.includes(topic.name) || spec.errorTo === topic.name) continue;
    for (const [key, target] of spec.out) {
      const meant = ["result", "error"].find((it) => editDistance(key, it) <= 2);
      if (target !== topic.name || !meant || spec.out.has(meant)) continue;
      return `; the \`out\` of ${quote(spec.name)} has it under ${quote(key)}, not ${quote(meant)}`;
    }
  }
  return "";
}
