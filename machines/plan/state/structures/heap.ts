class HeapNode<T> {
  constructor(
    readonly top: T,
    readonly left: Heap<T>,
    readonly right: Heap<T>,
    /** The length of the right spine, which is kept the shorter one. */
    readonly depth: number,
  ) {}

  toJSON(): T[] {
    return heapItems(this);
  }
}

/** An immutable leftist heap. `undefined` is the empty heap. */
export type Heap<T> = HeapNode<T> | undefined;

/** Whether `a` leaves the heap before `b`. */
export type Before<T> = (a: T, b: T) => boolean;

export function merge<T>(a: Heap<T>, b: Heap<T>, before: Before<T>): Heap<T> {
  if (!a || !b) return a ?? b;
  if (before(b.top, a.top)) return merge(b, a, before);
  const merged = merge(a.right, b, before);
  const leftDepth = a.left?.depth ?? 0;
  const mergedDepth = merged?.depth ?? 0;
  return leftDepth < mergedDepth
    ? new HeapNode(a.top, merged, a.left, leftDepth + 1)
    : new HeapNode(a.top, a.left, merged, mergedDepth + 1);
}

export const insert = <T>(heap: Heap<T>, item: T, before: Before<T>): Heap<T> =>
  merge(heap, new HeapNode(item, undefined, undefined, 1), before);

export const withoutTop = <T>(heap: Heap<T>, before: Before<T>): Heap<T> =>
  merge(heap?.left, heap?.right, before);

/** Every item, in no particular order. */
export function heapItems<T>(heap: Heap<T>): T[] {
  const nodes = heap ? [heap] : [];
  for (const { left, right } of nodes) {
    if (left) nodes.push(left);
    if (right) nodes.push(right);
  }
  return nodes.map((node) => node.top);
}
