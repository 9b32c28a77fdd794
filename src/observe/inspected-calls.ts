import type { Snapshot } from "xstate";
import { callsOf, lastErrorOf } from "../internal.js";
import { hasError } from "./calls.js";
import { rowOfActor } from "./find-ledger.js";
import { summariseError } from "./summarise.js";

/**
 * A task's snapshot with `calls` and `lastError` in its context, if any of its calls went wrong. The
 * record of calls is the plan's, so an inspector would not find it in the task's own actor.
 */
export function withCalls(actor: object, snapshot: Snapshot<unknown>): Snapshot<unknown> {
  const row = rowOfActor(actor);
  const calls = row ? callsOf(row) : [];
  if (!row || calls.every(({ outcome = "done" }) => outcome === "done")) return snapshot;
  const lastError = lastErrorOf(row);
  const context = {
    ...Reflect.get(snapshot, "context"),
    calls: calls.map((call) =>
      hasError(call) ? { ...call, error: summariseError(call.error) } : call,
    ),
    ...(lastError !== undefined && { lastError: summariseError(lastError) }),
  };
  return Object.assign({}, snapshot, { context });
}
