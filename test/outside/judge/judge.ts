import { play } from "../play.js";
import { isCalm } from "../scenario/calm.js";
import type { Scenario } from "../scenario/scenario.js";
import type { World } from "../world/world.js";
import { checkKeptWork, checkLateBodies, checkRefunds } from "./charges.js";
import { checkLaws } from "./laws.js";
import { checkDeploys, checkRepeatedWork, checkRetriedUndos, checkRetries } from "./restarts.js";
import { checkRows } from "./rows.js";
import { checkUndoOrder } from "./undo-order.js";

/** Plays a scenario, and gives its findings and its timeline. */
export async function judge(scenario: Scenario): Promise<Pick<World, "findings" | "timeline">> {
  const played = await play(scenario);
  const { world, supervisor, report } = played;
  checkUndoOrder(world);
  checkDeploys(world);
  if (report) {
    checkRefunds(world, report, supervisor.droppedUndos);
    checkKeptWork(world, report);
    checkLateBodies(world, report, supervisor.endedAt);
    checkRows(world, report);
    const refresh = [...world.refreshes].find(({ run }) => run === supervisor.run);
    if (refresh) world.find("hang/refresh", `The refresh of ${refresh.name} never resolves.`);
    const isCalmRun = isCalm(scenario);
    if (checkRetries(world, report, isCalmRun) && isCalmRun) {
      checkRepeatedWork(world);
      await checkLaws(played);
    }
    await checkRetriedUndos(world, supervisor);
    const held = Object.entries(supervisor.process.pools).find(([, { used }]) => used > 0);
    if (held) world.find("pool-not-freed", `The pool ${held[0]} is in use after the end.`);
  }
  supervisor.stop();
  return world;
}
