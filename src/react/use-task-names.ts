import type { AnyRunTypes, Run, RunTypes } from "../index.js";
import { createNamesStore } from "../store/names-store.js";
import { checkRun } from "./checks.js";
import { useRunStore } from "./use-run-store.js";

const NO_NAMES: readonly string[] = Object.freeze([]);

/**
 * The names of a run's tasks, in the order in which they were declared or added. The component
 * renders only when a task is added or forgotten.
 *
 * @example
 * return useTaskNames(run).map((name) => <Row key={name} run={run} name={name} />);
 */
export function useTaskNames<Types extends RunTypes = AnyRunTypes>(
  run: Run<Types> | null | undefined,
): readonly string[] {
  checkRun("useTaskNames", run);
  return useRunStore(run, createNamesStore, NO_NAMES);
}
