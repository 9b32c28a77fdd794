import type { Ledger } from "../state/ledger.js";
import { allTasks } from "../state/ledger.js";
import { isUndo } from "../state/rows.js";
import type { Explanation } from "./explain.js";

const MOST_SHOWN = 3;

/**
 * What a nested run waits for: the waits of its tasks if none of them is at work, or the undos that
 * are. `explainTask` is that run's `explain`.
 */
export function explainInside(
  ledger: Ledger,
  explainTask: (name: string) => Explanation,
): Omit<Explanation, "state"> | undefined {
  const waitingFor: Explanation["waitingFor"] = [];
  const texts: string[] = [];
  for (const task of allTasks(ledger)) {
    if (task.outcome || (task.phase === "pending" && !task.paused)) continue;
    const own = explainTask(task.name);
    if (own.waitingFor.length === 0 && !isUndo(task)) return undefined;
    waitingFor.push(
      ...(own.waitingFor.length > 0
        ? own.waitingFor
        : [{ kind: "task" as const, name: task.name }]),
    );
    texts.push(own.text);
  }
  if (texts.length === 0) return undefined;
  const more =
    texts.length > MOST_SHOWN ? [`${texts.length - MOST_SHOWN} more of its tasks wait.`] : [];
  const distinct = new Map(waitingFor.map((cause) => [`${cause.kind} ${cause.name}`, cause]));
  return {
    waitingFor: [...distinct.values()],
    text: [...texts.slice(0, MOST_SHOWN), ...more].join(" "),
  };
}
