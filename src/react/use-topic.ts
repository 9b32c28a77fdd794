import { useMemo } from "react";
import type { AnyRunTypes, Run, RunTypes, Subscription } from "../index.js";
import { checkName, checkRun } from "./checks.js";
import { ifDeclared, type NameIn, type ValueAt } from "./names.js";
import { ADDED, watcherOf } from "./task-watcher.js";
import { type Store, useStore } from "./use-store.js";

function createTopicStore(run: Run, topic: string): Store<unknown> {
  let latest: unknown;
  let hasRead = false;

  /** Takes in the history silently, so that React sees only the last of it. */
  function subscribeToTopic(notify?: () => void): Subscription | undefined {
    hasRead = true;
    let isLive = false;
    const subscription = ifDeclared(() =>
      run.subscribe(topic, (value) => {
        latest = value;
        if (isLive) notify?.();
      }),
    );
    isLive = true;
    notify?.();
    return subscription;
  }

  return {
    subscribe(notify) {
      let subscription = subscribeToTopic(notify);
      // A task that is added may bring the topic with it.
      const retry = (): void => {
        subscription ??= subscribeToTopic(notify);
      };
      // A subscription that has replayed a task's result ignores that of a later task of its name.
      const renew = (): void => {
        subscription?.unsubscribe();
        subscription = subscribeToTopic(notify);
      };
      const watcher = watcherOf(run);
      const unwatchers = [watcher.watch(topic, renew)];
      if (!subscription) unwatchers.push(watcher.watch(ADDED, retry));
      return () => {
        for (const unwatch of unwatchers) unwatch();
        subscription?.unsubscribe();
      };
    },
    read() {
      if (!hasRead) subscribeToTopic()?.unsubscribe();
      return latest;
    },
  };
}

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
  const store = useMemo(() => run && createTopicStore(run as unknown as Run, topic), [run, topic]);
  return useStore(store, undefined) as never;
}
