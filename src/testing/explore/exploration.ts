import type { Report } from "../../index.js";
import type { PathStep } from "../model/model-event.js";
import type { ReplayOptions } from "../replay/replay-options.js";

/** One order of events. */
export interface Path<Input = unknown, Results = Record<string, unknown>> {
  /** Such as "user done, orders failed, run cancelled". */
  readonly description: string;
  readonly steps: readonly PathStep[];
  /** Takes the steps on a real run with the real bodies, and resolves to the report after the last. */
  replay(options?: ReplayOptions<Input, Results>): Promise<Report<Results>>;
}

/** A shortest path to a state where an invariant does not hold. */
export interface Counterexample<Input = unknown, Results = Record<string, unknown>>
  extends Path<Input, Results> {
  readonly report: Report<Results>;
  /** What the invariant threw, if it did. */
  readonly error?: unknown;
}

export type Finding<Input = unknown, Results = Record<string, unknown>> = {
  readonly description: string;
} & (
  | {
      readonly kind: "deadlock";
      readonly chain: readonly string[];
      readonly path: Path<Input, Results>;
    }
  | { readonly kind: "never-runs"; readonly task: string }
  | { readonly kind: "incomplete" }
);

export interface Exploration<Input = unknown, Results = Record<string, unknown>> {
  readonly states: number;
  readonly transitions: number;
  /** Whether every state was reached within `limit`. */
  readonly complete: boolean;
  /** Paths from the start to an end, which together take every transition. */
  readonly paths: readonly Path<Input, Results>[];
  /** Orders that deadlock and tasks that can never run. It is never empty when `complete` is false. */
  readonly findings: readonly Finding<Input, Results>[];
  /**
   * Calls the invariant in every state. It fails by returning false or by throwing. If it never does
   * but the exploration is not complete, this throws `limit`. So it does if the invariant reads so much
   * of merged states that it tells more than ten times `limit` of them apart.
   */
  check(
    invariant: (report: Report<Results>) => unknown,
  ): Counterexample<Input, Results> | undefined;
}
