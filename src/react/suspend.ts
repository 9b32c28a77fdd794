import type { Run } from "../index.js";
import { handled } from "../internal.js";
import { createResultStore, type Settlement } from "../store/result-store.js";
import type { Store } from "../store/store.js";

export type ResultStore = Store<Settlement | undefined>;

interface Wait {
  store: ResultStore;
  /** Set until the task settles. */
  promise: Promise<void> | undefined;
}

/**
 * React drops the state of a component that suspends before it mounts. Its store is kept here until
 * it does mount, and so still has the result of a task that the run has forgotten by then.
 */
const waits = new WeakMap<Run, Map<string, Wait>>();

/** The store that a suspended render left, or a new one. */
export function resultStoreOf(run: Run, name: string): ResultStore {
  const store = waits.get(run)?.get(name)?.store ?? createResultStore(run, name);
  return {
    getSnapshot: store.getSnapshot,
    subscribe(listener) {
      const ofRun = waits.get(run);
      if (!ofRun?.get(name)?.promise) ofRun?.delete(name);
      return store.subscribe(listener);
    },
  };
}

/** Demands the task, and resolves when it has settled. All renders that wait for it share one promise. */
export function untilSettled(run: Run, name: string): Promise<void> {
  const ofRun = waits.get(run) ?? new Map<string, Wait>();
  const wait = ofRun.get(name) ?? { store: createResultStore(run, name), promise: undefined };
  waits.set(run, ofRun.set(name, wait));
  wait.promise ??= new Promise((resolve) => {
    let isDemanded = false;
    let isOver = false;
    function check(): void {
      if (isOver) return;
      if (wait.store.getSnapshot()) {
        isOver = true;
        unsubscribe();
        wait.promise = undefined;
        resolve();
      } else if (!isDemanded && run.has(name)) {
        isDemanded = true;
        handled(run.task(name).result());
      }
    }
    const unsubscribe = wait.store.subscribe(check);
    // A demand changes the run, which a render must not do.
    queueMicrotask(check);
  });
  return wait.promise;
}
