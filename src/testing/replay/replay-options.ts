import type { Report, Run, RunOptions } from "../../index.js";
import type { PathStep } from "../model/model-event.js";

/** A step that has just been taken on a real run. */
export type ReplayedStep<Results = Record<string, unknown>> = PathStep & {
  index: number;
  run: Run;
  report: Report<Results>;
};

export interface ReplayOptions<Input = unknown, Results = Record<string, unknown>> {
  /** The run's input. Default: the one given to `explorePlan`. */
  input?: Input | undefined;
  /** Called, and awaited, once the run has started and before the first step. */
  onStart?: ((run: Run) => unknown) | undefined;
  /** Called, and awaited, after each step. What it throws ends the replay. */
  onStep?: ((step: ReplayedStep<Results>) => unknown) | undefined;
  /** The value that each external topic is fed. Default: `undefined`. */
  events?: Readonly<Record<string, unknown>> | undefined;
  /** How long to wait for a real body to reach its step, or to end once aborted, in real ms. Default: 2000. */
  timeout?: number | undefined;
  /** An XState inspection observer or function. */
  inspect?: RunOptions["inspect"];
}
