import { races } from "./races.js";
import { recoveries } from "./recoveries.js";

/**
 * Faults by name. Each has the `options` of `fuzzPlan` that it needs, and `setup(io, mended)`, which
 * gives the faulty scenario or its mended twin. `core` is the source in tests, and the build in the
 * benchmark.
 */
export const plantedFaults = (core) => ({ ...races(core), ...recoveries(core) });
