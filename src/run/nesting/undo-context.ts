import type { AnyActorRef } from "xstate";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { requireTask } from "../../../machines/plan/state/command-checks.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { undoArguments } from "../../../machines/plan/undo/undo.js";
import type { TaskPort } from "../task/task-port.js";
import type { BodyContext, UndoContext } from "../types/task-definition.js";

/**
 * An undo's context has this under a key that both builds of the package know, for nested plans.
 */
export const UNDONE: unique symbol = Symbol.for("planchart.undone");

export interface NestedUndoContext extends UndoContext {
  readonly [UNDONE]: {
    readonly clock: Clock;
    readonly nested: AnyActorRef | undefined;
    readonly save: unknown;
    /** Whether an earlier run of the nested plan was lost in a crash. */
    readonly wasLost: boolean;
  };
}

/** The context of the undo that `undo` calls, from the one that it would get as a body. */
export function createUndoContext(undo: TaskPort, context: BodyContext): UndoContext {
  const { run, spec } = undo;
  const task = requireTask(run.ledger, spec.undoes as string);
  const { signal, attempt } = context;
  const own = { ...undoArguments(run.ledger, undo.row as TaskRow, run.input), signal, attempt };
  return Object.defineProperty(own, UNDONE, {
    value: {
      clock: run.clock,
      nested: run.taskOf(task).nested,
      save: task.checkpoint?.value,
      wasLost: task.undo?.work?.value.call === 0,
    },
  });
}
