import { callNested } from "../common/nesting.js";
import { identityOf } from "./identity.js";
import type { Operation } from "./operation-types.js";

// Users, queues and dependents share one list for each operation, and so are called in the
// order of subscribing. An operation has no entry here before its first listener or after its last.
const lists = new WeakMap<object, Set<() => void>>();

/** Calls `listener` on completion, or now if that is past. Returns a function that unsubscribes. */
export function addCompletionListener(operation: Operation, listener: () => void): () => void {
  const key = identityOf(operation);
  if (operation.completed && !lists.has(key)) {
    callNested([listener]);
    return () => {};
  }
  const list = lists.get(key) ?? new Set();
  lists.set(key, list.add(listener));
  return () => void list.delete(listener);
}

/** Makes the `first` calls, then calls the listeners, and then any that those have added. */
export function notifyListeners(operation: Operation, first: (() => void)[]): void {
  const key = identityOf(operation);
  const list = lists.get(key) ?? new Set();
  lists.set(key, list);
  const calls = [...list].map((listener) => (): void => {
    if (list.delete(listener)) listener();
  });
  const notifyLateListeners = (): void => {
    if (list.size > 0) notifyListeners(operation, []);
    else lists.delete(key);
  };
  callNested([...first, ...calls, notifyLateListeners]);
}
