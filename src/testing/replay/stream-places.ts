import type { BodyContext } from "../../index.js";
import {
  cursorOf,
  itemsOf,
  type Ledger,
  resumesAt,
  rowNamed,
  type TaskRow,
} from "../../internal.js";

/** How far one attempt of a body has got in a buffered topic. */
interface Place {
  /** The event in hand, or the one that it waits for. */
  next: number;
  isInHand: boolean;
  /** Where the next attempt goes on, if the task has a checkpoint. */
  committed: { next: number; isInHand: boolean } | undefined;
  /** The events that the run counts as read, and that the body has yet to get. */
  readonly owed: unknown[];
}

/**
 * A task's places in buffered topics, as its real body has them. A replay reads a topic to its end for
 * the body, so the run's places are ahead, and a later attempt would miss the events in between.
 */
export class StreamPlaces {
  readonly #places = new Map<string, Place>();

  /** Starts an attempt where the last one has left off. The model's topics drop no event. */
  begin(ledger: Ledger, row: TaskRow, topics: readonly string[]): void {
    for (const name of topics) {
      const topic = rowNamed(ledger, name);
      if (topic?.kind !== "topic" || !topic.buffer) continue;
      const last = this.#places.get(name);
      const ahead = resumesAt(cursorOf(row, topic));
      const next = Math.min(ahead, (last?.committed ?? last)?.next ?? 0);
      const owed = itemsOf(topic.events)
        .slice(next, ahead)
        .map(({ value }) => value.value);
      const committed = row.checkpoint && { next, isInHand: false };
      this.#places.set(name, { next, isInHand: false, committed, owed });
    }
  }

  /** The `checkpoint` of the present attempt. */
  following(checkpoint: BodyContext["checkpoint"]): BodyContext["checkpoint"] {
    const places = [...this.#places.values()];
    return (value) => {
      checkpoint(value);
      for (const place of places) place.committed = { next: place.next, isInHand: place.isInHand };
    };
  }

  /** A stream of the present attempt, which starts at its place. */
  fromPlace(topic: string, source: AsyncIterableIterator<unknown>): AsyncIterableIterator<unknown> {
    const place = this.#places.get(topic);
    if (!place) return source;
    const stream: AsyncIterableIterator<unknown> = {
      [Symbol.asyncIterator]: () => stream,
      async next() {
        if (place.isInHand) place.next++;
        if (place.committed?.isInHand) place.committed = { next: place.next, isInHand: false };
        place.isInHand = false;
        const item =
          place.owed.length > 0 ? { done: false, value: place.owed.shift() } : await source.next();
        place.isInHand = !item.done;
        return item;
      },
      return: async () => (await source.return?.()) ?? { done: true, value: undefined },
    };
    return stream;
  }
}
