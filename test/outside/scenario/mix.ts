import type { Random } from "./random.js";
import type { Action } from "./scenario.js";

/** What a scenario has much of. Each number is the share of the tasks or plans that have a feature. */
export interface Mix {
  /** Nothing is generated that may fail the run. */
  isCalm: boolean;
  isStored: boolean;
  isLive: boolean;
  nesting: number;
  streams: number;
  limits: number;
  approvals: number;
  adds: number;
  /** Plans are chains of short tasks that seldom fail. */
  hasChains?: boolean;
  /** Most commands are of this kind. */
  favours?: Extract<Action["do"], "crash" | "rerun" | "update" | "refresh">;
}

/** Where features meet that an even mix would seldom bring together. */
const THEMES: Partial<Mix>[] = [
  { isCalm: false, isStored: true, hasChains: true, nesting: 0.6, streams: 0, favours: "crash" },
  { isCalm: false, isStored: true, hasChains: true, nesting: 0, streams: 0, favours: "crash" },
  { isCalm: false, isLive: true, hasChains: true, streams: 0, adds: 0.6, favours: "rerun" },
  { isCalm: false, isLive: true, streams: 0, limits: 0.9, favours: "update" },
  { isCalm: false, nesting: 0.5, streams: 0, limits: 0.9, approvals: 0.6 },
  { isStored: true, nesting: 0, streams: 1, favours: "crash" },
  { isStored: true, nesting: 0, streams: 1, favours: "crash" },
  { isCalm: false, isLive: true, nesting: 0, streams: 1, favours: "rerun" },
  { isLive: true, hasChains: true, streams: 0, favours: "refresh" },
];

export const chooseMix = (random: Random): Mix => ({
  isCalm: random.chance(0.35),
  isStored: random.chance(0.5),
  isLive: random.chance(0.5),
  nesting: random.pick([0, 0.25, 0.5]),
  streams: random.pick([0, 0, 0.15, 0.6]),
  limits: random.pick([0.1, 0.35, 0.75]),
  approvals: random.pick([0, 0, 0.4]),
  adds: 0.2,
  ...random.maybe(0.5, THEMES),
});
