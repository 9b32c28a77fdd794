import type { TaskHandle } from "../index.js";
import { summariseError } from "./summarise.js";

/** Why a task failed or was cancelled. Any other task has nothing to say. */
export function whyEnded({ actor }: TaskHandle): string | undefined {
  const { value, context } = actor.getSnapshot();
  return value === "failed" ? summariseError(context.error) : context.reason?.message;
}
