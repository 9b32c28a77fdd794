import { useMemo, useSyncExternalStore } from "react";
import type { Run } from "../index.js";
import type { Store } from "../store/store.js";
import { readerOfSave } from "./hydration.js";

/** A run of any types, or none. */
export type AnyRun = Pick<Run<never>, "status"> | null | undefined;

export const subscribeToNothing = () => (): void => {};

/**
 * Follows a store of a run, and gives `empty` without a run. A server and a hydrating page must
 * agree, so both get the state of the save if the run came from `hydrate`, and else `empty`.
 */
export function useRunStore<Value>(
  run: AnyRun,
  createStore: (run: Run, name: string) => Store<Value>,
  empty: Value,
  name = "",
): Value {
  const [subscribe, getSnapshot, getServerSnapshot] = useMemo(() => {
    const getEmpty = (): Value => empty;
    if (!run) return [subscribeToNothing, getEmpty, getEmpty] as const;
    const store = createStore(run as Run, name);
    const getSaved = readerOfSave(run as Run, store, (saved) => createStore(saved, name));
    return [store.subscribe, store.getSnapshot, getSaved ?? getEmpty] as const;
  }, [run, createStore, empty, name]);
  return useSyncExternalStore(subscribe, getSnapshot, getServerSnapshot);
}
