import { type Played, play } from "../play.js";
import { flatten } from "../scenario/flatten.js";
import { hasCommand, isRestart, type Scenario } from "../scenario/scenario.js";
import { flatResults } from "../world/keys.js";
import { circumstanceOf, nestingOf } from "./circumstance.js";

/** What two runs of a calm scenario must agree on. The rows of streams are judged on their own. */
function outcomeOf({ world, atRest, report }: Played, withEnding: boolean): string {
  const results = flatResults(atRest?.results ?? {}).filter(([name]) => !name.startsWith("s"));
  const outcome = results.map(([, result]) => result).sort();
  // Which replaced work stays charged depends on when each update came.
  const charges = hasCommand(world.scenario, "update") ? [] : [...world.charges.keys()].sort();
  const ending = withEnding ? `, and ends ${report?.status} with the charges [${charges}]` : "";
  return `gives [${outcome}]${ending}`;
}

/** A calm run finishes every task, and undoes nothing before it is cancelled. */
function checkCalmRun({ world, atRest, restedAt = Infinity }: Played): boolean {
  const undo = world.calls.find((it) => it.isUndo && it.began < restedAt);
  if (undo) {
    const kind = `undone-too-soon${nestingOf(undo.task)}`;
    world.find(kind, `${undo} was called in a run that had neither failed nor been cancelled.`);
  }
  const left = Object.entries(atRest.tasks).find(([, { state }]) => state !== "done");
  if (!left) return true;
  const [name, { state, reason }] = left;
  const where = world.tasks.get(name).stage ? "/stream" : circumstanceOf(world);
  const why = Object.values(atRest.errors)[0] ?? reason?.message ?? "";
  world.find(`task-not-done${where}`, `${name} is ${state}, although nothing stopped it. ${why}`);
  return false;
}

/** Compares a calm run with its flat plan, with a run that has no restart, and with a fresh run. */
export async function checkLaws(played: Played): Promise<void> {
  const { world, supervisor } = played;
  const { scenario } = world;
  if (!checkCalmRun(played)) return;

  async function compare(kind: string, other: Scenario, isFresh = false) {
    const twin = await play(other, isFresh ? supervisor.input : undefined);
    twin.supervisor.stop();
    // A twin that is not done has a fault of its own, which is found where a seed generates it.
    if (Object.values(twin.atRest?.tasks ?? {}).some(({ state }) => state !== "done")) return;
    const [own, expected] = [played, twin].map((it) => outcomeOf(it, !isFresh));
    if (own !== expected) world.find(kind, `The run ${own}. The other one ${expected}.`);
  }

  const nesting = nestingOf(...world.tasks.values());
  if (nesting) await compare("differs-from-flat", flatten(scenario));
  if (world.restarts.length > 0) {
    const commands = scenario.commands.filter((command) => !isRestart(command));
    await compare(`differs-from-uninterrupted${nesting}`, { ...scenario, commands });
  }
  if (world.hasReruns) {
    await compare(`differs-from-fresh${nesting}`, { plan: scenario.plan, commands: [] }, true);
  }
}
