export type { Counterexample, Exploration, Finding, Path } from "./explore/exploration.js";
export { type ExploreOptions, explorePlan } from "./explore/explore-plan.js";
export type { PathStep } from "./model/model-event.js";
export type { ReplayedStep, ReplayOptions } from "./replay/replay.js";
export { ReplayError } from "./replay/replay-error.js";
export { type ScheduledTask, type Simulation, simulate } from "./simulate.js";
export { createVirtualClock, type VirtualClock } from "./virtual-clock.js";
