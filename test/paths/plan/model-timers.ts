import { nextRefill } from "../../../machines/plan/limits/resources.js";
import { allTasks } from "../../../machines/plan/state/ledger.js";
import { isRunningUnaborted } from "../../../machines/plan/state/rows.js";
import { entryOf, graceOf } from "./scenario.js";

/** The kind of timer that a task has in its present phase, and when one set now would fire. */
function timerFor(scenario, row, now) {
  const name = entryOf(row.name);
  if (isRunningUnaborted(row)) return ["timeout", now + (scenario.tasks[name].timeout ?? Infinity)];
  if (row.phase === "stopping") return ["grace", now + graceOf(scenario, name)];
  return row.phase === "backoff" ? ["backoff", row.backoff.until] : ["none", Infinity];
}

/** Starts afresh the record of each task that has a new call, or a new kind of timer. */
export function trackTasks(scenario, state) {
  for (const row of allTasks(state.snapshot.context.ledger)) {
    const { name, lastCall: calls } = row;
    const { deadline } = scenario.tasks[entryOf(name)];
    if (deadline) {
      const at = row.outcome ? Infinity : (row.startedAt ?? Infinity) + deadline;
      state.deadlines = { ...state.deadlines, [name]: { at } };
    }
    const known = state.tasks[name];
    const [timer, at] = timerFor(scenario, row, state.now);
    if (known?.timer === timer && known.calls === calls) continue;
    state.tasks = { ...state.tasks, [name]: { calls, timer, at, actionCount: 0 } };
  }
}

export const nextTimer = ({ tasks, deadlines, snapshot }) =>
  Math.min(
    nextRefill(snapshot.context.ledger) ?? Infinity,
    ...[...Object.values(tasks), ...Object.values(deadlines)].map(({ at }) => at),
  );
