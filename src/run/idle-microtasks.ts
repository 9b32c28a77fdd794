/**
 * How many microtasks without an event make a run idle: enough for a resumed body to act on its
 * value.
 */
export const IDLE_MICROTASKS = 200;
