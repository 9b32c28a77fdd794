export type { Counterexample, Exploration, Finding, Path } from "./exploration.js";
export { type ExploreOptions, explorePlan } from "./explore-plan.js";
export type { ReplayedStep, ReplayOptions } from "./replay.js";
export { ReplayError } from "./replay-error.js";
export { type ScheduledTask, type Simulation, simulate } from "./simulate.js";
export type { PathStep } from "./step.js";
export { createVirtualClock, type VirtualClock } from "./virtual-clock.js";
