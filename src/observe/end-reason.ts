import type { TaskHandle } from "../index.js";
import { summariseError } from "./summarise.js";

/** Why a task failed or was cancelled. It is undefined for any other task. */
export function endReasonOf({ actor }: TaskHandle): string | undefined {
  const { value, context } = actor.getSnapshot();
  return value === "failed" ? summariseError(context.error) : context.reason?.message;
}
