// A deadline and not a timer, which would keep the process alive.
let until = -Infinity;

export const isDebugMode = (): boolean => Date.now() < until;

/** Makes the queues and tasks that are created from now on log by default. */
export function debugModeOn(): void {
  until = Infinity;
}

/** Makes the queues and tasks that are created from now on quiet by default. */
export function debugModeOff(): void {
  until = -Infinity;
}

/** Turns debug mode on, and off again after this many milliseconds. */
export function debugModeOnForDuration(milliseconds: number): void {
  until = Date.now() + Number(milliseconds);
}
