import type { BodyContext, PlanMachine } from "../../index.js";
import type { Constants, TaskSpec } from "../../internal.js";
import { mapTasks } from "../map-tasks.js";

/** What takes the place of a plan's own code. */
interface Stubs {
  /** For an undo, `spec` has that as its body, and `undoes` is set. */
  run(spec: TaskSpec, context: BodyContext): unknown;
  when(task: string): boolean;
  retries(task: string): boolean;
}

const asUndo = (spec: TaskSpec): TaskSpec => ({
  ...spec,
  run: spec.undo as object,
  undo: undefined,
  undoes: spec.name,
});

/** The machine of the same plan, with other bodies and undos, and other answers to `when` and `retry.if`. */
export const withStubBodies = (constants: Constants, stubs: Stubs): PlanMachine =>
  mapTasks(constants, (spec) => ({
    ...spec,
    // As in the model, each backoff is the first one's length.
    retry: { ...spec.retry, factor: 1, jitter: 0, if: () => stubs.retries(spec.name) },
    when: spec.when && ((): boolean => stubs.when(spec.name)),
    run: (context: BodyContext) => stubs.run(spec, context),
    undo: spec.undo && ((context) => stubs.run(asUndo(spec), context)),
  }));
