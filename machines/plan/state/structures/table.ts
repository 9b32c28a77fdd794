const WIDTH = 32;

type Page = unknown[];

/**
 * A sparse array in pages of 32. immer copies every container on the way to a change, so a change
 * costs a few small copies here, however many items there are.
 */
export interface Table<T> {
  /** How many keys one slot of the root page covers. */
  span: number;
  root: Page;
  /** Carries the item type, and is never set. */
  readonly item?: T;
}

const slot = (key: number, span: number): number => Math.floor(key / span) % WIDTH;

export const createTable = <T>(): Table<T> => ({ span: 1, root: [] });

export function getItem<T>(table: Table<T>, key: number): T | undefined {
  let span = table.span;
  if (key >= span * WIDTH) return undefined;
  let found: unknown = table.root;
  for (; found && span >= 1; span /= WIDTH) found = (found as Page)[slot(key, span)];
  return found as T | undefined;
}

export function setItem<T>(table: Table<T>, key: number, item: T): void {
  while (key >= table.span * WIDTH) {
    table.root = table.root.some(Boolean) ? [table.root] : [];
    table.span *= WIDTH;
  }
  let page = table.root;
  for (let span = table.span; span > 1; span /= WIDTH) {
    const index = slot(key, span);
    page[index] ??= [];
    page = page[index] as Page;
  }
  page[key % WIDTH] = item;
}

/** Drops the item and every page that this leaves empty. Items must be truthy. */
export function deleteItem<T>(table: Table<T>, key: number): void {
  const drop = (page: Page, span: number): boolean => {
    const index = slot(key, span);
    if (span > 1 && page[index] && !drop(page[index] as Page, span / WIDTH)) return false;
    page[index] = undefined;
    return !page.some(Boolean);
  };
  if (key < table.span * WIDTH) drop(table.root, table.span);
}

/** The item with the lowest key. No page is ever empty, but for the root. */
export function firstItem<T>(table: Table<T>): T | undefined {
  let found: unknown = table.root;
  for (let span = table.span; found && span >= 1; span /= WIDTH)
    found = (found as Page).find(Boolean);
  return found as T | undefined;
}

/**
 * The items that differ between two versions of a table, by ascending key. Shared pages are
 * skipped.
 */
export function* changedItems<T>(
  before: Table<T>,
  after: Table<T>,
): Generator<[key: number, before: T | undefined, after: T | undefined]> {
  const span = Math.max(before.span, after.span);
  const rootOf = (table: Table<T>): Page => {
    let { root } = table;
    for (let covered = table.span; covered < span; covered *= WIDTH) root = [root];
    return root;
  };
  function* compare(
    a: Page,
    b: Page,
    first: number,
    step: number,
  ): ReturnType<typeof changedItems<T>> {
    for (let index = 0; index < Math.max(a.length, b.length); index++) {
      const key = first + index * step;
      if (a[index] === b[index]) continue;
      if (step === 1) yield [key, a[index] as T | undefined, b[index] as T | undefined];
      else yield* compare((a[index] ?? []) as Page, (b[index] ?? []) as Page, key, step / WIDTH);
    }
  }
  yield* compare(rootOf(before), rootOf(after), 0, span);
}

/** Every item, by ascending key. */
export function itemsOf<T>(table: Table<T>): T[] {
  const items: T[] = [];
  const visit = (page: Page, span: number): void => {
    for (const found of page) {
      if (!found) continue;
      if (span > 1) visit(found as Page, span / WIDTH);
      else items.push(found as T);
    }
  };
  visit(table.root, table.span);
  return items;
}

/** A table that is replaced as a whole, and never changed. As a class, immer leaves it alone. */
class FixedTable<T> implements Table<T> {
  constructor(
    readonly span: number,
    readonly root: Page,
  ) {}
}

export const EMPTY_TABLE: Table<never> = new FixedTable(1, []);

/**
 * A copy of a table in which each key from `from` up to `to` has another item, or none. It costs far
 * less than as many changes of a draft. The table must be `EMPTY_TABLE`, or have come from here.
 */
export function withRange<T>(
  table: Table<T>,
  from: number,
  to: number,
  itemAt: (key: number) => T | undefined,
): Table<T> {
  let { span, root } = table;
  for (; to > span * WIDTH; span *= WIDTH) root = root.some(Boolean) ? [root] : [];
  const copy = (page: Page | undefined, first: number, step: number): Page | undefined => {
    const changed = page ? page.slice() : [];
    const end = Math.min(WIDTH, Math.ceil((to - first) / step));
    for (let index = Math.max(0, Math.floor((from - first) / step)); index < end; index++) {
      const key = first + index * step;
      changed[index] =
        step === 1 ? itemAt(key) : copy(changed[index] as Page | undefined, key, step / WIDTH);
    }
    return changed.some(Boolean) ? changed : undefined;
  };
  return new FixedTable(span, copy(root, 0, span) ?? []);
}
