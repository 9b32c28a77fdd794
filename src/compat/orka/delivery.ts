/// <reference types="node" />
import type { Subscriber, TopicEvent } from "./topic-event.js";

/** The most turns that a delivery takes: its own, and one for a mapping at each end. */
export const MOST_HOPS = 3;

/** Makes a call after this many turns of `setImmediate`. */
export function afterHops(hops: number, call: () => void): void {
  setImmediate(hops > 1 ? (): void => afterHops(hops - 1, call) : call);
}

/** Gives a function that passes events to a subscriber, later but always in the order given. */
export function deliverTo(subscriber: Subscriber): (event: TopicEvent, hops: number) => void {
  const underway = new Map<number, TopicEvent>();
  let sent = 0;
  // Whichever wait ends first delivers the oldest event, so one with fewer hops cannot overtake.
  const deliverOldest = (): void => {
    const oldest = sent - underway.size;
    const { err, data, complete } = underway.get(oldest) as TopicEvent;
    underway.delete(oldest);
    subscriber(err as Error | undefined, data, complete);
  };
  return (event, hops) => {
    underway.set(sent++, event);
    afterHops(hops, deliverOldest);
  };
}
