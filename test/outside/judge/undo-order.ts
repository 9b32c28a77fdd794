import type { Call } from "../world/call.js";
import type { World } from "../world/world.js";
import { historyOf, nestingOf } from "./circumstance.js";

function reliedOnBy(call: Call, found = new Set<Call>()): Set<Call> {
  for (const source of call.reliesOn) if (!found.has(source)) reliedOnBy(source, found.add(source));
  return found;
}

/** A nested plan that is run again and fails undoes its work at once, whatever relied on it before. */
const hasRunAgain = (world: World, source: Call, dependent: Call) =>
  source.task.parents.some(
    (parent) =>
      !dependent.task.parents.includes(parent) &&
      world.calls.some((it) => !it.isUndo && it.began > source.ended && it.task === source.task),
  );

/** An undo that a deploy had removed has failed in its turn. A retry may call it after a rollback. */
function wasRestored({ scenario }: World, { task }: Call): boolean {
  const deploys = scenario.commands.flatMap((it) => ("deploy" in it && it.deploy) || []);
  const dropped = deploys.findIndex((it) => it.change === "dropUndo" && it.task === task.name);
  const isRolledBack =
    dropped >= 0 && deploys.slice(dropped).some((it) => it.change === "rollBack");
  return isRolledBack && task.parents.some(({ retry }) => retry);
}

/** Work is undone after the work that relied on it, and after the newer work of its own task. */
export function checkUndoOrder(world: World): void {
  const charged = world.calls.filter(({ hasCharged }) => hasCharged);
  // With no rerun a task has one piece of work, so an undo that got other values is still its undo.
  const undosOf = (work: Call, since: Call) =>
    world
      .undosOf(work.task)
      .filter((it) => (it.key === work.key || !world.hasReruns) && it.began > since.began);
  for (const later of charged) {
    const [undo] = undosOf(later, later);
    if (!undo || wasRestored(world, later)) continue;
    const isUndoneTooSoon = (earlier: Call) => {
      // After a rerun several pieces of work may have one key, and the oldest is undone last.
      const other = undosOf(earlier, later).at(world.hasReruns ? -1 : 0);
      return other && other.began < undo.ended;
    };
    for (const source of reliedOnBy(later)) {
      if (!source.hasCharged || !isUndoneTooSoon(source) || hasRunAgain(world, source, later))
        continue;
      const circumstance = nestingOf(source.task, later.task) + historyOf(world);
      const kind = `undo-order${later.outcome === "threw" ? "/lost-reply" : circumstance}`;
      world.find(
        kind,
        `The undo of ${source} did not wait for that of ${later}, which relied on it.`,
      );
    }
    for (const older of charged.filter(({ task }) => task === later.task)) {
      const isOlder = !world
        .bodiesOf(later.task)
        .some((it) => it.key === older.key && it.began >= later.began);
      if (!isOlder || !isUndoneTooSoon(older)) continue;
      const kind = `undo-oldest-first${nestingOf(later.task)}`;
      world.find(
        kind,
        `The undo of ${older} did not wait for that of ${later}, which replaced it.`,
      );
    }
  }
}
