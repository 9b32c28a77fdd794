import { judge } from "./judge/judge.js";
import { generate } from "./scenario/generate.js";
import type { Scenario } from "./scenario/scenario.js";
import { shrink } from "./scenario/shrink.js";

/** For each kind of finding, the seeds that have it. */
export async function search(seeds: Iterable<number>): Promise<Map<string, number[]>> {
  const found = new Map<string, number[]>();
  for (const seed of seeds) {
    const { findings } = await judge(generate(seed)).catch((cause) => {
      throw new Error(`Seed ${seed} could not be judged.`, { cause });
    });
    for (const { kind } of findings) found.set(kind, [...(found.get(kind) ?? []), seed]);
  }
  return found;
}

export const seedsFrom = (first: number, count: number) =>
  Array.from({ length: count }, (_, at) => first + at);

export const shrinkFor = (kind: string, scenario: Scenario) =>
  shrink(scenario, async (it) => (await judge(it)).findings.some((found) => found.kind === kind));

/** A scenario as JSON, and then what happens in its world. */
export async function describeScenario(scenario: Scenario): Promise<string> {
  return [JSON.stringify(scenario), ...(await judge(scenario)).timeline].join("\n");
}
