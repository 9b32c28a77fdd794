import type { AnyRunTypes, Report, Run, RunStatus, RunTypes } from "../index.js";

/** A component's latest run, and what has come of it. Any status but `"idle"` narrows `run`. */
export type PlanState<Types extends RunTypes = AnyRunTypes> = Pick<
  Report<Types["results"]>,
  "results" | "errors"
> &
  ({ status: "idle"; run: undefined } | { status: RunStatus; run: Run<Types> });

export const IDLE: PlanState = { run: undefined, status: "idle", results: {}, errors: {} };
