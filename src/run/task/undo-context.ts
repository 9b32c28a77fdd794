import type { AnyActorRef } from "xstate";
import { resultToUndo } from "../../../machines/plan/attempts/undo.js";
import { givenOf } from "../../../machines/plan/dependencies/results.js";
import type { Clock } from "../../../machines/plan/state/clock.js";
import { requireTask } from "../../../machines/plan/state/command-checks.js";
import type { BodyContext, UndoContext } from "../types/task-definition.js";
import type { TaskPort } from "./task-port.js";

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
  const { results, signal, attempt } = context;
  const own = {
    name: task.name,
    result: resultToUndo(task),
    input: (givenOf(task) ?? run).input,
    results,
    signal,
    attempt,
  };
  return Object.defineProperty(own, UNDONE, {
    value: {
      clock: run.clock,
      nested: run.taskOf(task).nested,
      save: task.checkpoint?.value,
      wasLost: task.work?.value.call === 0,
    },
  });
}
