/** A source of time. An XState clock will do; without `now`, time is read from `Date.now`. */
export interface Clock {
  now?(): number;
  setTimeout(callback: () => void, ms: number): unknown;
  clearTimeout(id: never): void;
}

export const timeOn = (clock: Clock): number => clock.now?.() ?? Date.now();

/**
 * The time for measuring a wait. Without a `now` it is no date, and no step of the wall clock moves
 * it.
 */
export const steadyTimeOn = (clock: Clock): number =>
  clock.now?.() ?? globalThis.performance?.now?.() ?? Date.now();

/** A moment, as a date for reports and saves and as a steady time for rate windows. */
export interface Moment {
  readonly now: number;
  readonly steady: number;
}

export const momentOn = (clock: Clock): Moment => ({
  now: timeOn(clock),
  steady: steadyTimeOn(clock),
});
