import {
  defaultRangeExtractor,
  observeElementOffset,
  observeElementRect,
  Virtualizer,
} from "@tanstack/virtual-core";
import {
  type KeyboardEvent,
  type RefObject,
  useLayoutEffect,
  useMemo,
  useReducer,
  useState,
} from "react";
import { flushSync } from "react-dom";
import type { Selection } from "./selection.js";

/** Rows that are drawn beyond each edge of the list, so that scrolling shows no gap. */
const OVERSCAN = 8;

interface RowWindow {
  /** The rows to draw: those in sight, and the active one, which the list's ARIA names. */
  indexes: number[];
  /** The first row in sight, and the one after the last. */
  inSight: [number, number];
}

interface VirtualRows extends RowWindow {
  /** What is drawn once the list has scrolled to this row, if no row is active. */
  windowAt(first: number): RowWindow;
  /** How many rows are wholly in sight. It is 0 until the list has been measured. */
  pageSize: number;
  /** The row of the selected task, or -1. */
  active: number;
  /** Moves the selection by the arrow and page keys. */
  onKeyDown(event: KeyboardEvent<HTMLElement>): void;
}

/** Finds which of a list's rows, all of one height, are to be drawn. */
export function useVirtualRows(
  list: RefObject<HTMLElement | null>,
  rows: readonly { name: string }[],
  rowHeight: number,
  { selected, select }: Selection,
): VirtualRows {
  const active = useMemo(
    () => (selected === undefined ? -1 : rows.findIndex(({ name }) => name === selected)),
    [rows, selected],
  );
  const [, render] = useReducer((renders: number) => renders + 1, 0);
  const options = {
    count: rows.length,
    overscan: OVERSCAN,
    getScrollElement: () => list.current,
    estimateSize: () => rowHeight,
    observeElementRect,
    observeElementOffset,
    // It would scroll back to the top when strict mode mounts it again, and pass for the user.
    scrollToFn: () => {},
    onChange: (_: unknown, isScrolling: boolean) => (isScrolling ? flushSync(render) : render()),
  };
  const [virtualizer] = useState(() => new Virtualizer<HTMLElement, HTMLElement>(options));
  virtualizer.setOptions(options);
  useLayoutEffect(() => virtualizer._didMount(), [virtualizer]);
  useLayoutEffect(() => virtualizer._willUpdate());

  const indexes = virtualizer.getVirtualItems().map(({ index }) => index);
  if (active >= 0 && !indexes.includes(active)) indexes.push(active);
  const fittingRows = (virtualizer.scrollRect?.height ?? 0) / rowHeight;
  const pageSize = Math.floor(fittingRows);
  const moves = new Map([
    ["ArrowDown", 1],
    ["ArrowUp", -1],
    ["PageDown", pageSize],
    ["PageUp", -pageSize],
    ["End", Infinity],
    ["Home", -Infinity],
  ]);
  return {
    indexes: indexes.sort((a, b) => a - b),
    inSight: [virtualizer.range?.startIndex ?? 0, (virtualizer.range?.endIndex ?? -1) + 1],
    windowAt(first) {
      const count = rows.length;
      const top = Math.max(0, Math.min(first, count - fittingRows));
      const [start, end] = [Math.floor(top), Math.min(count, Math.ceil(top + fittingRows))];
      const range = { startIndex: start, endIndex: end - 1, overscan: OVERSCAN, count };
      return { indexes: end > start ? defaultRangeExtractor(range) : [], inSight: [start, end] };
    },
    pageSize,
    active,
    onKeyDown(event) {
      const move = moves.get(event.key);
      if (move === undefined || rows.length === 0) return;
      event.preventDefault();
      const firstInSight = Math.ceil((list.current?.scrollTop ?? 0) / rowHeight);
      const index = active < 0 && Number.isFinite(move) ? firstInSight : active + move;
      // The focus may be in a row that is about to scroll away.
      event.currentTarget.focus({ preventScroll: true });
      select(rows[Math.max(0, Math.min(rows.length - 1, index))]?.name);
    },
  };
}

/** Scrolls a list by as little as brings a row into sight. */
export function revealRow(list: HTMLElement, index: number, rowHeight: number): void {
  const top = index * rowHeight;
  list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + rowHeight - list.clientHeight));
}
