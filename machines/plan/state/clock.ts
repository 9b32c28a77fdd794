/** A source of time. An XState clock will do; without `now`, time is read from `Date.now`. */
export interface Clock {
  now?(): number;
  setTimeout(callback: () => void, ms: number): unknown;
  clearTimeout(id: never): void;
}

/** The clock of an XState actor. */
export const clockOf = (actor: object): Clock => (actor as { clock: Clock }).clock;

export const timeOn = (clock: Clock): number => clock.now?.() ?? Date.now();
