/** A source of time. An XState clock will do; without `now`, time is read from `Date.now`. */
export interface Clock {
  now?(): number;
  setTimeout(callback: () => void, ms: number): unknown;
  clearTimeout(id: never): void;
}

export const timeOn = (clock: Clock): number => clock.now?.() ?? Date.now();
