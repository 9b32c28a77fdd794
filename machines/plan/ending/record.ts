import type { Box } from "../state/structures/box.js";
import type { Table } from "../state/structures/table.js";
import { createTable } from "../state/structures/table.js";
import type { Writable } from "../state/structures/writable.js";

/** What decides the run's status: whichever came first. */
export type RunOutcome =
  | { readonly status: "cancelled"; readonly cause: unknown }
  | { readonly status: "failed"; readonly cause: unknown; readonly task: string };

/** How a run comes to its end. */
export interface RunEnding {
  readonly outcome?: Box<RunOutcome> | undefined;
  /** The unhandled failures by task, for when the first is rerun. */
  readonly failures: Table<Box<RunOutcome>>;
  /** The first of those whose task `keep` has forgotten. */
  readonly forgottenFailure?: Box<RunOutcome>;
  /** Whether `close` was called. */
  readonly closed?: boolean;
  /** Whether something has asked the run to stop, and whether it has begun to. */
  readonly mustStop?: boolean;
  readonly stopped?: boolean;
  /** Whether the run stops without aborting the bodies that are at work. */
  readonly letsBodiesFinish?: boolean;
}

type Holder = { ending?: RunEnding };

export function editEnding(ledger: Holder): Writable<RunEnding> {
  ledger.ending ??= { failures: createTable() };
  return ledger.ending;
}

export const runOutcomeOf = ({ ending }: Holder): RunOutcome | undefined => ending?.outcome?.value;

export const hasStopped = ({ ending }: Holder): boolean => !!ending?.stopped;

/** Whether the run has begun to stop, or is about to. */
export const isStopping = ({ ending }: Holder): boolean => !!(ending?.stopped || ending?.mustStop);
