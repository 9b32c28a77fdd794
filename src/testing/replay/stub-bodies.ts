import type { BodyContext, PlanMachine } from "../../index.js";
import type { Constants, TaskSpec } from "../../internal.js";
import { mapTasks } from "../map-tasks.js";

/** What takes the place of a plan's own code. */
interface Stubs {
  /** For an undo, `spec` has that as its body, and `undoes` is set. */
  run(spec: TaskSpec, context: BodyContext): unknown;
  when(task: string): boolean;
  key(task: string, resource: string): string;
  retries(task: string): boolean;
}

const asUndo = (spec: TaskSpec): TaskSpec => ({
  ...spec,
  run: spec.undo as object,
  undo: undefined,
  undoes: spec.name,
});

/** The machine of the same plan, with other bodies and undos, and other answers to what a run asks. */
export const withStubBodies = (constants: Constants, stubs: Stubs): PlanMachine =>
  mapTasks(constants, (spec) => ({
    ...spec,
    retry: { ...spec.retry, if: () => stubs.retries(spec.name) },
    keys: new Map(
      [...spec.keys].map(([resource, key]) => [
        resource,
        typeof key === "string" ? key : (): string => stubs.key(spec.name, resource),
      ]),
    ),
    when: spec.when && ((): boolean => stubs.when(spec.name)),
    run: (context: BodyContext) => stubs.run(spec, context),
    undo: spec.undo && ((context) => stubs.run(asUndo(spec), context)),
  }));
