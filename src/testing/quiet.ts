import { nextMacrotask } from "../internal.js";
import { realTimers } from "./real-timers.js";

const { setImmediate: immediate } = realTimers;

/** Resolves once every promise that can settle without a timer or I/O has. */
export const quiet = (): Promise<void> =>
  immediate ? new Promise((resolve) => immediate(resolve)) : nextMacrotask();
