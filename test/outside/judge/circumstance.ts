import { isNested, type PlacedTask } from "../scenario/task-index.js";
import type { World } from "../world/world.js";

/** The end of a kind that says whether nesting is involved. */
export const nestingOf = (...tasks: PlacedTask[]) =>
  tasks.some((task) => task.plan || isNested(task)) ? "/nested" : "";

/** The end of a kind that says what the run has been through. */
export function historyOf(world: World): string {
  if (world.hasReruns) return "/rerun";
  return world.restarts.length > 0 ? "/restart" : "";
}

/** The end of a kind for a finding that cannot be put down to one task. */
export const circumstanceOf = (world: World) =>
  nestingOf(...world.tasks.values()) || (world.restarts.length > 0 ? "/restart" : "");
