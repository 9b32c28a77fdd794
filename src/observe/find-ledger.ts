import type { Run } from "../index.js";
import { hostOfRun, type Ledger } from "../internal.js";

/** A run's ledger, for what no handle tells. A run that a test has built by hand has none. */
export const findLedger = (run: Pick<Run, "status">): Ledger | undefined => hostOfRun(run)?.ledger;
