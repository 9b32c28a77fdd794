import { nextMacrotask } from "../internal.js";

// Taken at load, so that a test runner's fake timers do not stop it.
const { setImmediate: immediate } = globalThis as {
  setImmediate?: (callback: () => void) => unknown;
};

/** Resolves once every promise that can settle without a timer or I/O has. */
export const quiet = (): Promise<void> =>
  immediate ? new Promise((resolve) => immediate(resolve)) : nextMacrotask();
