import type { Run } from "planchart";
import { type Command, isKeyed } from "../scenario/scenario.js";
import type { World } from "../world/world.js";
import { nestingOf } from "./circumstance.js";

export const isUnreadUpdate = ({ tasks }: World, command: Command) =>
  command.do === "update" &&
  ![...tasks.values()].some(
    ({ reads, uses }) => reads === command.field || (command.field === "a" && isKeyed(uses)),
  );

/** An update of a field that no task reads changes no task's state, and calls or aborts nothing. */
export async function checkUnreadUpdate(world: World, run: Run, update: () => void) {
  const observe = () =>
    JSON.stringify([
      Object.values(run.report().tasks).map(({ state }) => state),
      world.calls.map(({ abortedAt }) => abortedAt),
    ]);
  const before = observe();
  update();
  await world.clock.advance(0);
  if (observe() === before) return;
  const text = "An update of a field that no task reads set tasks going.";
  const circumstance = world.restarts.length > 0 ? "/restart" : nestingOf(...world.tasks.values());
  world.find(`unread-update-reruns${circumstance}`, text);
}
