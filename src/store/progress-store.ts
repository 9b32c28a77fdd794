import type { Run, RunProgress } from "../index.js";
import { reuseIfEqual } from "./reuse-if-equal.js";
import type { Store } from "./store.js";

export function createProgressStore(run: Run): Store<RunProgress> {
  let progress: RunProgress | undefined;
  return {
    subscribe: (listener) => run.on("change", listener).unsubscribe,
    getSnapshot() {
      progress = reuseIfEqual(progress, run.progress());
      return progress;
    },
  };
}
