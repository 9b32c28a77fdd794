import type { Report, TaskReport } from "../../index.js";
import { type Ledger, openReadsOf, quote, rowAt, taskNamed } from "../../internal.js";
import type { PathStep } from "../model/model-event.js";

/** A replay could not follow its path. */
export class ReplayError extends Error {
  override readonly name = "ReplayError";

  /** `step` is how many steps had been taken. */
  constructor(
    steps: readonly Pick<PathStep, "description">[],
    readonly step: number,
    problem: string,
    cause?: unknown,
  ) {
    const taken = steps.slice(0, step).map(({ description }) => description);
    const where = step === 0 ? "At the start" : `After ${taken.join(", ")}`;
    super(`${where}: ${problem}.`, cause === undefined ? {} : { cause });
  }
}

const summary = (task: TaskReport | undefined): string =>
  task
    ? `${task.state}${task.reason ? ` (${task.reason.code})` : ""} at attempt ${task.attempts}${task.undo ? ` with its undo ${task.undo}` : ""}`
    : "forgotten";

/** How a run's report differs from the model's, in all but values and times. Empty if it does not. */
export function differences(expected: Report, actual: Report): string {
  const [wanted, found] = [expected, actual].map(({ tasks }) => new Map(Object.entries(tasks)));
  const wrong = [...(wanted ?? [])].flatMap(([name, task]) => {
    const [should, is] = [summary(task), summary(found?.get(name))];
    return should === is ? [] : [`${quote(name)} is ${is}, and not ${should}`];
  });
  if (actual.status !== expected.status)
    wrong.unshift(`it is ${actual.status}, and not ${expected.status}`);
  return wrong.join("; ");
}

/** The topic or the task that a task is waiting to read. */
export function blockedOn(ledger: Ledger, task: string): string | undefined {
  const row = taskNamed(ledger, task);
  const [read] = row ? openReadsOf(ledger, row) : [];
  return read && rowAt(ledger, read.source)?.name;
}
