/**
 * How many microtasks without an event make a run idle: enough for a resumed body to act on its
 * value.
 */
export const IDLE_MICROTASKS = 200;

/** Resolves after that many, or as soon as `isOver` says so. */
export async function afterIdleMicrotasks(isOver: () => boolean): Promise<void> {
  for (let left = IDLE_MICROTASKS; left > 0 && !isOver(); left--) await undefined;
}
