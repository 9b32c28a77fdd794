import { taskNameOf } from "../../../machines/plan/state/spec.js";
import type { Work } from "../types/executor.js";
import type { BodyContext, UndoContext } from "../types/task-definition.js";
import type { AttemptPort } from "./attempt-port.js";

export interface OfferedWork {
  readonly offered: Work;
  /** What the executor says that the body waits for. */
  waitsFor: string | undefined;
}

/** An attempt as an executor gets it. Its timeout counts only while the body is at work. */
export function offerWork(
  attempt: AttemptPort,
  context: BodyContext,
  priority: number,
  undo: UndoContext | undefined,
): OfferedWork {
  const { run, spec } = attempt.task;
  let isLost = false;
  const setWait = (what: string | undefined): void => {
    if (attempt.isOver || attempt.isAborted) return;
    if (what === undefined) attempt.startTimeout();
    else attempt.clearTimeout();
    if (what !== work.waitsFor) run.notifier.taskChanged(taskNameOf(spec));
    work.waitsFor = what;
  };
  const work: OfferedWork = {
    waitsFor: undefined,
    offered: {
      context,
      priority,
      waitFor: setWait,
      begin() {
        if (isLost) attempt.reportWork(undefined, true);
        isLost = false;
        setWait(undefined);
      },
      ...(undo && { undo }),
      withdraw: () => attempt.isAborted && attempt.withdraw(),
      markLost() {
        isLost = true;
        attempt.markLost();
      },
      succeed: (result) => attempt.succeed(result),
      fail: (error) => attempt.fail(error),
    },
  };
  return work;
}
