/** Seeded and quick by default. RANDOM_RUNS and RANDOM_SEED ask for a long search, or another one. */
export const settings = (runs) => ({
  numRuns: Number(process.env.RANDOM_RUNS ?? runs),
  seed: Number(process.env.RANDOM_SEED ?? 1),
});

export const TIMEOUT = process.env.RANDOM_RUNS ? 0 : undefined;
