/// <reference types="node" />
import { bindContext } from "../common/bind-context.js";
import type { Subscriber, TopicEvent } from "./topic-event.js";

/** A delivery waits for one `setImmediate`, and for one more for a mapping at each end. */
export const MAX_DELIVERY_IMMEDIATES = 3;

/** Makes a call after this many `setImmediate` calls in a row. */
export function afterImmediates(immediates: number, call: () => void): void {
  setImmediate(immediates > 1 ? (): void => afterImmediates(immediates - 1, call) : call);
}

/** Gives a function that passes events to a subscriber, later but always in the order given. */
export function deliverTo(subscriber: Subscriber): (event: TopicEvent, immediates: number) => void {
  const pending = new Map<number, TopicEvent>();
  let sent = 0;
  // Whichever wait ends first delivers the oldest event, so one with a shorter wait cannot overtake.
  const deliverOldest = bindContext(() => {
    const oldest = sent - pending.size;
    const { err, data, complete } = pending.get(oldest) as TopicEvent;
    pending.delete(oldest);
    subscriber(err as Error | undefined, data, complete);
  });
  return (event, immediates) => {
    pending.set(sent++, event);
    afterImmediates(immediates, deliverOldest);
  };
}
