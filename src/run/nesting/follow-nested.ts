import type { AnyActorRef } from "xstate";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { Report } from "../../../machines/plan/state/report-types.js";
import { describeError, quote } from "../../../machines/plan/state/wording.js";
import type { BodyEvent } from "../../../machines/task/task-event.js";
import type { TaskPort } from "../task/task-port.js";
import type { Run } from "../types/run.js";

/**
 * Makes a nested run's save its task's checkpoint as its undos begin, and holds those back until
 * the outer run's store has it. After a crash the nested plan is then not run again, but undone.
 */
function recordUndoing(task: TaskPort, nested: Run, send: (event: BodyEvent) => void): void {
  const host = task.run.hostOf(nested);
  let state: "forwards" | "storing" | "stored" = "forwards";
  host.gate = {
    waitsFor: () => (state === "storing" ? "the outer run's store to finish a write" : undefined),
    onEffect() {
      if (state !== "forwards" || !host.ledger.undo?.hasBegun) return;
      state = "stored";
      try {
        send({ type: "body.checkpoint", task: task.spec.name, value: nested.save() });
      } catch (error) {
        console.error("planchart: a nested plan's undos could not be recorded", error);
      }
      if (!task.run.journal) return;
      state = "storing";
      task.run.journal.whenStored(() => {
        state = "stored";
        host.wake();
      });
    },
  };
}

/** Keeps a nested plan's actor for its task's handle, and reports its progress as the task's. */
export function followNested(
  task: TaskPort,
  actor: AnyActorRef | undefined,
  send: (event: BodyEvent) => void,
): void {
  if (!actor) return;
  task.nested = actor;
  const nested = task.run.runOf(actor);
  let reported = 0;
  nested.on("change", () => {
    const progress = nested.progress().fraction;
    if (progress !== reported) send({ type: "body.progress", task: task.spec.name, progress });
    reported = progress;
  });
  recordUndoing(task, nested, send);
}

/** The first undo that failed in the report of a nested run, as one error. */
export function undoErrorIn(report: Report | undefined): Error | undefined {
  const [name, cause] = Object.entries(report?.undoErrors ?? {})[0] ?? [];
  if (name === undefined) return undefined;
  const message = `The undo of ${quote(name)} failed: ${describeError(cause)}`;
  return new PlanError("failed", message, { cause, report: report as Report });
}
