import { useSyncExternalStore } from "react";

/** A value that React can follow. `read` returns the same value until there is a change. */
export interface Store<Value> {
  subscribe(notify: () => void): () => void;
  read(): Value;
}

const subscribeToNothing = () => (): void => {};

/** The store's value, or `empty` without one. A server and a hydrating page both get `empty`. */
export function useStore<Value>(store: Store<Value> | null | undefined, empty: Value): Value {
  const readEmpty = (): Value => empty;
  return useSyncExternalStore(
    store?.subscribe ?? subscribeToNothing,
    store?.read ?? readEmpty,
    readEmpty,
  );
}
