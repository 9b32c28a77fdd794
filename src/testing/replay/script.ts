import type { TaskSpec } from "../../internal.js";
import { isCommand, isDecision, type PathStep, type Role, roleOf } from "../model/model-event.js";
import { undoesItself } from "../model/model-machine.js";

/** What a path has in store for a task, from one of its steps on. */
export class Script {
  constructor(private readonly steps: readonly PathStep[]) {}

  /** The answer of a `when` or of the key functions. A task that is rerun is asked again. */
  decision(task: string, role: Role, from: number): PathStep | undefined {
    const isAnswer = (step: PathStep): boolean =>
      isDecision(step) && step.task === task && roleOf(step) === role;
    return this.steps.slice(from).find(isAnswer) ?? this.steps.filter(isAnswer).at(-1);
  }

  /**
   * The real body is left out of an attempt that is to fail, unless its events are needed. So is a
   * nested plan with undos that is to be cut short, which to the model leaves no work.
   */
  callsBody(spec: TaskSpec, role: Role, from: number): boolean {
    const next = this.steps
      .slice(from)
      .filter((step) => step.task === spec.name && roleOf(step) === role && !isCommand(step))
      .find(({ kind }) => !/reads|wanted|keyed|retried/.test(kind));
    if (undoesItself(spec)) return next?.kind === "done" || next?.kind === "publishes";
    return next?.kind !== "failed" && next?.kind !== "gave-up";
  }
}
