import type { Row } from "../../machines/plan/rows.js";
import { itemsOf } from "../../machines/plan/structures/table.js";
import type { World } from "./model.js";

function rowKey(row: Row): string {
  if (row.kind === "topic") {
    return `${row.count > 0} ${row.held} ${!!row.failure} ${!!row.unmappedFailure}`;
  }
  // Endless retries must come back to a state that has been seen.
  const attempts =
    row.wiring.spec.retry.times === Infinity ? Math.min(row.attempts, 1) : row.attempts;
  const outcome = row.outcome?.value;
  if (outcome)
    return `${outcome.state === "cancelled" ? outcome.reason.code : outcome.state} ${attempts}`;
  const fate = row.fate?.value.state ?? row.withheld?.value.answer.kind;
  return `${row.phase} ${attempts} ${row.priority} ${row.overtaken} ${row.neverFree?.value.length} ${fate}`;
}

/** Equal for worlds that have the same future and the same report, but for values and times. */
export function keyOf({ snapshot, conduct }: World): string {
  const { ledger } = snapshot.context;
  let key = `${snapshot.value} ${ledger.verdict?.value.status}`;
  for (const row of itemsOf(ledger.rows)) {
    key += `|${rowKey(row)}`;
    const { thrown, ...acts } = conduct.get(row.id) ?? {};
    if (conduct.has(row.id)) key += JSON.stringify([acts, !!thrown]);
  }
  if (snapshot.status === "active")
    for (const { used } of itemsOf(ledger.resources)) key += `|${used}`;
  return key;
}
