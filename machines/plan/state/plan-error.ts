import type { Report } from "./report-types.js";
import { isError } from "./value-kinds.js";

export type PlanErrorCode =
  | "invalid-plan"
  | "failed"
  | "cancelled"
  | "timeout"
  | "deadlock"
  | "no-value"
  | "undeclared"
  | "closed"
  | "limit"
  | "locked"
  | "invalid-save";

export interface PlanErrorDetails {
  cause?: unknown;
  report?: Report;
  chain?: readonly string[];
}

const BRAND = Symbol.for("planchart.PlanError");

/** Every error that planchart makes. Match on `code`, which is stable; messages are for people. */
export class PlanError extends Error {
  override readonly name = "PlanError";
  /** The whole report, when `plan.run` rejects. */
  declare readonly report?: Report;
  /** The names along a cycle or a deadlock, ending on the first one again. */
  declare readonly chain?: readonly string[];

  constructor(
    readonly code: PlanErrorCode,
    message: string,
    details: PlanErrorDetails = {},
  ) {
    super(message);
    // Not every engine takes the constructor's `cause` option.
    if ("cause" in details) {
      const cause = { value: details.cause, writable: true, configurable: true };
      Object.defineProperty(this, "cause", cause);
    }
    // Not enumerable, so that logging the error does not print every result of the run.
    if (details.report) Object.defineProperty(this, "report", { value: details.report });
    if (details.chain) this.chain = details.chain;
  }

  get [BRAND](): true {
    return true;
  }

  /** The ES module and CommonJS builds each have this class; `instanceof` accepts both. */
  static override [Symbol.hasInstance](value: unknown): value is PlanError {
    return isError(value) && BRAND in value;
  }
}
