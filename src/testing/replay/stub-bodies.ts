import type { BodyContext, PlanMachine } from "../../index.js";
import type { Constants, TaskSpec } from "../../internal.js";
import { mapTasks } from "../map-tasks.js";

/** What takes the place of a plan's own code. */
interface Stubs {
  run(spec: TaskSpec, context: BodyContext): unknown;
  when(task: string): boolean;
  retries(task: string): boolean;
}

/** The machine of the same plan, with other bodies, and other answers to `when` and `retry.if`. */
export const withStubBodies = (constants: Constants, stubs: Stubs): PlanMachine =>
  mapTasks(constants, (spec) => ({
    ...spec,
    // As in the model, each backoff is the first one's length.
    retry: { ...spec.retry, factor: 1, jitter: 0, if: () => stubs.retries(spec.name) },
    when: spec.when && ((): boolean => stubs.when(spec.name)),
    run: (context: BodyContext) => stubs.run(spec, context),
  }));
