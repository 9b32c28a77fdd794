import { useMemo, useSyncExternalStore } from "react";
import type { Run } from "../index.js";
import type { Store } from "../store/store.js";
import { readerOfSave } from "./hydration.js";
import { followerOf, outdatedIn } from "./input-follower.js";
import type { Hide } from "./outdated.js";
import { useEffectBeforePaint } from "./use-effect-before-paint.js";

/** A run of any types, or none. */
export type AnyRun = Pick<Run<never>, "status"> | null | undefined;

export const subscribeToNothing = () => (): void => {};

/** A store without what belongs to another input than the one that is being rendered. */
function withoutOutdated<Value>(
  run: Run,
  store: Store<Value>,
  name: string,
  hide: Hide<Value>,
): Store<Value> {
  const follower = followerOf(run);
  if (!follower) return store;
  let last: { own: Value; outdated: object; shown: Value } | undefined;
  return {
    subscribe: follower.alongWith(store.subscribe),
    getSnapshot() {
      const [own, outdated] = [store.getSnapshot(), outdatedIn(run)];
      if (!outdated) return own;
      if (last?.outdated !== outdated || !Object.is(last.own, own))
        last = { own, outdated, shown: hide(own, outdated, name) };
      return last.shown;
    },
  };
}

/**
 * Follows a store of a run, and gives `empty` without a run. A server and a hydrating page must
 * agree, so both get the state of the save if the run came from `hydrate`, and else `empty`.
 */
export function useRunStore<Value>(
  run: AnyRun,
  createStore: (run: Run, name: string) => Store<Value>,
  empty: Value,
  name = "",
  hide?: Hide<Value>,
): Value {
  const [subscribe, getSnapshot, getServerSnapshot] = useMemo(() => {
    const getEmpty = (): Value => empty;
    if (!run) return [subscribeToNothing, getEmpty, getEmpty] as const;
    const own = createStore(run as Run, name);
    const store = hide ? withoutOutdated(run as Run, own, name, hide) : own;
    const getSaved = readerOfSave(run as Run, store, (saved) => createStore(saved, name));
    return [store.subscribe, store.getSnapshot, getSaved ?? getEmpty] as const;
  }, [run, createStore, empty, name, hide]);
  useEffectBeforePaint(() => followerOf(run as Run | undefined)?.dropUncommitted());
  return useSyncExternalStore(subscribe, getSnapshot, getServerSnapshot);
}
