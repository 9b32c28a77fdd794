// A deadline and not a timer, which would keep the process alive.
let debugUntil = -Infinity;

export const isDebugMode = (): boolean => performance.now() < debugUntil;

/** Makes the queues and tasks that are created from now on log by default. */
export function debugModeOn(): void {
  debugUntil = Infinity;
}

/** Makes the queues and tasks that are created from now on quiet by default. */
export function debugModeOff(): void {
  debugUntil = -Infinity;
}

/** Turns debug mode on, and off again after this many milliseconds. */
export function debugModeOnForDuration(milliseconds: number): void {
  debugUntil = performance.now() + Number(milliseconds);
}
