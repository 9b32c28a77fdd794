import { lacks } from "../limits/resources.js";
import { storeWindows } from "../limits/save.js";
import { nestedStateOf } from "../nesting/hooks.js";
import type { Ledger } from "../state/ledger.js";
import { allTasks, resourceAt, versionOf } from "../state/ledger.js";
import type { Use } from "../state/links.js";
import { deadlineOf } from "../topics/answers.js";

/** When a backoff, a deadline or a rate next lets something happen, as a date, or `Infinity`. */
export function wakeTimeOf(ledger: Ledger, paused: boolean): number {
  let first = Infinity;
  let windows: Map<string, number> | undefined;
  const refillOf = ({ resource }: Use): number => {
    windows ??= firstRefills(ledger);
    const { name, key } = resourceAt(ledger, resource);
    return windows.get(JSON.stringify([name, key])) ?? Infinity;
  };
  for (const task of allTasks(ledger)) {
    if (task.outcome) continue;
    const times = [task.pendingOutcome ? Infinity : deadlineOf(task)];
    const nested = versionOf(nestedStateOf(ledger, task));
    if (nested && !task.paused) times.push(wakeTimeOf(nested.ledger, nested.paused));
    if (!paused && task.phase === "backoff") times.push(task.backoff?.until ?? Infinity);
    if (!paused && task.phase === "ready")
      times.push(...task.links.uses.filter((use) => lacks(ledger, use)).map(refillOf));
    first = Math.min(first, ...times);
  }
  return first;
}

function firstRefills(ledger: Ledger): Map<string, number> {
  const first = new Map<string, number>();
  for (const { resource, key, at } of storeWindows(ledger)) {
    const name = JSON.stringify([resource, key]);
    first.set(name, Math.min(at, first.get(name) ?? Infinity));
  }
  return first;
}
