// `test:quick` and `test:lowest` do the first fifth of each search.
const share = ["quick", "lowest"].includes(process.env.MODE) ? 0.2 : 1;

/** Seeded and short by default. RANDOM_RUNS and RANDOM_SEED ask for a long search, or another one. */
export const settings = (runs) => ({
  numRuns: Number(process.env.RANDOM_RUNS ?? Math.ceil(runs * share)),
  seed: Number(process.env.RANDOM_SEED ?? 1),
});

export const TIMEOUT = process.env.RANDOM_RUNS ? 0 : undefined;
