import { useMemo } from "react";
import type { Run, RunProgress, RunTypes } from "../index.js";
import { checkRun } from "./checks.js";
import { reuseIfEqual } from "./reuse-if-equal.js";
import { type Store, useStore } from "./use-store.js";

const NO_PROGRESS: RunProgress = {
  total: 0,
  waiting: 0,
  ready: 0,
  running: 0,
  done: 0,
  failed: 0,
  cancelled: 0,
  fraction: 0,
};

function createProgressStore(run: Pick<Run, "on" | "progress">): Store<RunProgress> {
  let progress: RunProgress | undefined;
  return {
    subscribe: (notify) => run.on("change", notify).unsubscribe,
    read() {
      progress = reuseIfEqual(progress, run.progress());
      return progress;
    },
  };
}

/**
 * `run.progress()`, kept up to date. Every figure is 0 without a run.
 *
 * @example
 * const { done, total, fraction } = useProgress(run);
 */
export function useProgress<Types extends RunTypes>(
  run: Run<Types> | null | undefined,
): RunProgress {
  checkRun("useProgress", run);
  const store = useMemo(() => run && createProgressStore(run), [run]);
  return useStore(store, NO_PROGRESS);
}
