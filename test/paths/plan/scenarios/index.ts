import type { Scenario } from "../scenario.js";
import { commands } from "./commands.js";
import { dependencies } from "./dependencies.js";
import { growth } from "./growth.js";
import { limits } from "./limits.js";
import { liveRuns } from "./live.js";
import { nesting } from "./nesting.js";
import { pieces } from "./pieces.js";
import { refreshes } from "./refreshes.js";
import { reloads } from "./reloads.js";
import { retries } from "./retries.js";
import { sharedLimits } from "./shared-limits.js";
import { topics } from "./topics.js";
import { undos } from "./undos.js";

/** Work out what a scenario expects from the documented rules. Never paste it from a test's output. */
export const scenarios: Record<string, Scenario> = {
  ...dependencies,
  ...topics,
  ...limits,
  ...retries,
  ...commands,
  ...growth,
  ...nesting,
  ...reloads,
  ...liveRuns,
  ...refreshes,
  ...undos,
  ...pieces,
  ...sharedLimits,
};
