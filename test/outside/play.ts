import type { Report } from "planchart";
import { checkUnreadUpdate, isUnreadUpdate } from "./judge/unread-update.js";
import { checkExplanations, checkHang } from "./judge/waits.js";
import type { Input, Scenario } from "./scenario/scenario.js";
import { perform } from "./world/commands.js";
import { Supervisor } from "./world/supervisor.js";
import { World } from "./world/world.js";

/** A crash may lose the commands that end a run, so they are given up to this often. */
const ENDING_ROUNDS = 12;

/** A scenario that has been played to its end. */
export interface Played {
  world: World;
  supervisor: Supervisor;
  /** The report when nothing was left to do, before the run was closed or cancelled. */
  atRest?: Report;
  /** The length of the timeline at that point. */
  restedAt?: number;
  /** The last report, unless the run never ended. */
  report?: Report;
}

/** Lifts every pause and answers every read, so that the run has no reason left to wait. */
async function bringToRest({ world, supervisor }: Played, round: number) {
  const tasks = () => Object.entries(supervisor.run?.report().tasks ?? {});
  const { ending } = world.scenario;
  if (supervisor.run.status === "paused") perform(world, supervisor, { do: "resume" });
  for (const [task, { paused }] of tasks()) {
    if (paused) perform(world, supervisor, { do: "resumeTask", task });
  }
  const isApprovalRead = world.scenario.plan.tasks.some((task) => task.awaitsApproval);
  if (isApprovalRead && ending !== "cancel") perform(world, supervisor, { do: "approve" });
  await world.clock.runAll();
  if (!ending?.endsWith("Failed") || round > 0) return;
  const failed = tasks().filter(([, { state }]) => state === "failed");
  for (const [task] of failed)
    perform(world, supervisor, { do: ending === "retryFailed" ? "retry" : "rerun", task });
  await world.clock.runAll();
}

async function end(played: Played) {
  const { world, supervisor } = played;
  await world.clock.runAll();
  for (let round = 0; round < ENDING_ROUNDS && supervisor.run && !supervisor.report; round++) {
    const { run } = supervisor;
    checkExplanations(world, run);
    await bringToRest(played, round);
    if (supervisor.run !== run) continue;
    if (supervisor.report) break;
    played.atRest = run.report();
    played.restedAt = world.log(`> ${world.scenario.ending === "cancel" ? "cancel" : "close"}`);
    if (world.scenario.ending === "cancel") void run.cancel();
    else run.close();
    await world.clock.runAll();
    if (supervisor.run === run) break;
  }
  played.report = supervisor.report;
  played.atRest ??= played.report;
  if (supervisor.run && !played.report) checkHang(world, supervisor.run);
}

/** Runs a scenario on a virtual clock. What can be judged only on the way is judged here. */
export async function play(scenario: Scenario, input?: Input): Promise<Played> {
  const world = new World(scenario);
  const supervisor = new Supervisor(world, input);
  const played = { world, supervisor };
  await supervisor.launch();
  for (const command of scenario.commands) {
    if (command.wait === undefined) {
      perform(world, supervisor, command);
      continue;
    }
    await world.clock.advance(command.wait);
    if (supervisor.run) checkExplanations(world, supervisor.run);
    const give = () => perform(world, supervisor, command);
    if (supervisor.run && isUnreadUpdate(world, command)) {
      await checkUnreadUpdate(world, supervisor.run, give);
    } else give();
  }
  await end(played);
  return played;
}
