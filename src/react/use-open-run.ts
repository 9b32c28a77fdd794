import { useEffect, useInsertionEffect, useMemo, useSyncExternalStore } from "react";
import { PlanError, type Run, type RunOf, type RunStatus } from "../index.js";
import { hasMethods, isRecord } from "../internal.js";
import type { OpenedRun, OpenRunOptions } from "../persist/open-run/open-run.js";
import { throwInvalidArgument } from "../store/checks.js";
import { OPENING, type OpenProps, RunOpener } from "./run-opener.js";

/** The options of `openRun`, but for `signal`. */
export type UseOpenRunOptions<Input = unknown> = Omit<OpenRunOptions<Input>, "signal">;

/** What `useOpenRun` returns. Without a run, `"failed"` means that it could not be opened. */
export type UseOpenRunResult<Started = Run> =
  | { run: undefined; status: "opening" | "waiting"; error: undefined }
  | { run: undefined; status: "failed"; error: unknown }
  | { run: OpenedRun<Started>; status: RunStatus; error: undefined };

function checkArguments(plan: unknown, options: unknown): void {
  if (!hasMethods(plan, "outline", "start")) throwInvalidArgument("useOpenRun", "a plan", plan);
  if (!isRecord(options)) throwInvalidArgument("useOpenRun", "an object of options", options);
  if (options.signal === undefined) return;
  const message =
    "`useOpenRun` takes no `signal`: it releases its run on unmount. To end the run for good, call `run.cancel()`.";
  throw new PlanError("invalid-plan", message);
}

const getOpening = (): typeof OPENING => OPENING;

/**
 * Opens a stored run on mount, as `openRun` does, and releases it on unmount. It never cancels it.
 * A new `key` opens that key's run, and so does the return of a page that has lost its key. A new
 * plan or other new options are used at the next opening.
 *
 * @example
 * const { run, status } = useOpenRun(uploads, { store, key: "uploads" });
 * if (status === "waiting") return <p>Another tab has the uploads.</p>;
 */
export function useOpenRun<Plan extends { start(...options: never): { input: unknown } }>(
  plan: Plan,
  options: UseOpenRunOptions<ReturnType<Plan["start"]>["input"]>,
): UseOpenRunResult<RunOf<Plan>>;
export function useOpenRun(plan: unknown, options: UseOpenRunOptions): unknown {
  checkArguments(plan, options);
  const props = { plan, options } as OpenProps;
  const opener = useMemo(() => new RunOpener(props), [options.key]);
  useInsertionEffect(() => {
    opener.latestProps = props;
  });
  useEffect(() => opener.mount(), [opener]);
  return useSyncExternalStore(opener.subscribe, opener.getSnapshot, getOpening);
}
