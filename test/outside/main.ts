import { parseArgs } from "node:util";
import { generate } from "./scenario/generate.js";
import { describeScenario, search, seedsFrom, shrinkFor } from "./search.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    from: { type: "string", default: "1" },
    kind: { type: "string" },
    seed: { type: "string" },
    scenario: { type: "string" },
    counts: { type: "boolean" },
  },
});

function wholeNumber(name: string, text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new Error(`${name} must be a whole number, but got "${text}".`);
}

async function replay(seed: number) {
  const scenario = generate(seed);
  console.log(
    await describeScenario(values.kind ? await shrinkFor(values.kind, scenario) : scenario),
  );
}

async function searchSeeds(count: number) {
  const began = performance.now();
  const found = await search(seedsFrom(wholeNumber("--from", values.from), count));
  const ms = (performance.now() - began) / count;
  const kinds = [...found.keys()].filter((kind) => kind.startsWith(values.kind ?? "")).sort();
  console.log(`${count} seeds, ${ms.toFixed(1)} ms each, ${kinds.length} kinds`);
  for (const kind of kinds) {
    const seeds = found.get(kind);
    const columns = [String(seeds.length).padStart(6), kind];
    console.log(`${columns.join("  ")}  (seed ${seeds[0]})`);
  }
  if (kinds.length > 0) process.exitCode = 1;
  for (const kind of values.counts ? [] : kinds) {
    const [seed] = found.get(kind);
    console.log(`\n${kind}, shrunk from seed ${seed}`);
    console.log(await describeScenario(await shrinkFor(kind, generate(seed))));
  }
}

if (values.scenario) console.log(await describeScenario(JSON.parse(values.scenario)));
else if (values.seed) await replay(wholeNumber("--seed", values.seed));
else await searchSeeds(wholeNumber("The count", positionals[0] ?? "1000"));
