const MIN_ROOM = 32;

class Link<T> {
  constructor(
    readonly item: T,
    readonly older: List<T>,
    /** How many more items may be appended before dead ones are dropped. */
    readonly room: number,
  ) {}

  toJSON(): T[] {
    return oldestFirst(this);
  }
}

/** An immutable list that grows in constant time. `undefined` is the empty list. */
export type List<T> = Link<T> | undefined;

export function listOf<T>(items: readonly T[]): List<T> {
  const room = Math.max(MIN_ROOM, items.length);
  let list: List<T>;
  for (const item of items) list = new Link(item, list, room);
  return list;
}

/**
 * Nothing is ever taken out of a list: its readers skip dead items, and given `isLive` it sheds
 * them whenever it has doubled, so that a long-lived list stays as small as its live part.
 */
export function append<T>(list: List<T>, item: T, isLive?: (item: T) => boolean): List<T> {
  const older = list && isLive && list.room <= 0 ? listOf(oldestFirst(list).filter(isLive)) : list;
  return new Link(item, older, (older?.room ?? MIN_ROOM) - 1);
}

export function* newestFirst<T>(list: List<T>): Generator<T> {
  for (let link = list; link; link = link.older) yield link.item;
}

export function oldestFirst<T>(list: List<T>): T[] {
  const items: T[] = [];
  for (let link = list; link; link = link.older) items.push(link.item);
  return items.reverse();
}
