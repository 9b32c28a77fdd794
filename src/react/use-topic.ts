import type { AnyRunTypes, Run, RunTypes } from "../index.js";
import { createTopicStore } from "../store/topic-store.js";
import { checkName, checkRun } from "./checks.js";
import type { NameIn, ValueAt } from "./names.js";
import { hideValue } from "./outdated.js";
import { useRunStore } from "./use-run-store.js";

/**
 * A topic's latest value, or a task's result. It is `undefined` until there is one.
 *
 * @example
 * const line = useTopic(run, "log");
 */
export function useTopic<
  Types extends RunTypes = AnyRunTypes,
  Name extends NameIn<Types["topics"] & Types["results"]> = string,
>(
  run: Run<Types> | null | undefined,
  topic: Name,
): ValueAt<Types["topics"] & Types["results"], Name> | undefined {
  checkRun("useTopic", run);
  checkName("useTopic", topic);
  return useRunStore(run, createTopicStore, undefined, topic, hideValue) as never;
}
