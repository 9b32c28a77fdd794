import { describeError } from "../../machines/plan/state/wording.js";

/**
 * What stands for a user's value in a snapshot's JSON, whose size must not depend on that value.
 */
export const briefValue = (value: unknown): unknown =>
  Object(value) === value ? describeError(value) : value;
