// What `remove` must do, going by the documented rules.
import { expect } from "../expect.js";
import { dependentsOf } from "./expectations.js";
import { piecesOf } from "./pieces.js";

const isSettled = ({ state }) => ["done", "failed", "cancelled"].includes(state);

function mayBeRemoved(observed, name) {
  const { scenario, run } = observed;
  const { added, hasUndo } = scenario.tasks[name];
  const { tasks } = run.report();
  // A live run may rerun a task that has settled.
  const needsIt = (other) => tasks[other] && (scenario.options.live || !isSettled(tasks[other]));
  const isUndoDue = hasUndo && piecesOf(observed, name).length > 0;
  return (
    !!added && isSettled(tasks[name]) && !dependentsOf(scenario, name).some(needsIt) && !isUndoDue
  );
}

/** Called just before any command is given. */
export function noteRemoval(observed, { type, name, task }) {
  if (type === "add") observed.removed.delete(task);
  if (type !== "task.remove") return;
  observed.removed.set(name, mayBeRemoved(observed, name));
  if (!observed.removed.get(name)) return;
  // A task that is added under the same name starts from nothing.
  observed.announced.delete(name);
  if (observed.latest(name)) observed.latest(name).resetsAttempts = true;
}

export function removalsFollowTheRules({ removed, run }, { tasks, results, errors }) {
  for (const [name, isGone] of removed) {
    const isKnown = name in tasks || name in results || name in errors;
    expect(!isKnown, `${name} is gone`).toBe(isGone);
    const { total, done, failed } = run.progress();
    const count = (state) => Object.values(tasks).filter((it) => it.state === state).length;
    expect([total, done, failed]).toEqual([
      Object.keys(tasks).length,
      count("done"),
      count("failed"),
    ]);
  }
}
