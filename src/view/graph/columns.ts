import type { Box } from "./geometry.js";

/** The cards that stand at one `x`, from top to bottom. Links turn only between columns. */
export interface Column {
  boxes: Box[];
  left: number;
  right: number;
}

export function columnsOf(boxes: Iterable<Box>): Column[] {
  const byX = new Map<number, Box[]>();
  for (const box of [...boxes].sort((a, b) => a.x - b.x || a.y - b.y)) {
    if (!byX.get(box.x)?.push(box)) byX.set(box.x, [box]);
  }
  return [...byX].map(([x, boxes]) => {
    const width = Math.max(...boxes.map((box) => box.width));
    return { boxes, left: x - width / 2, right: x + width / 2 };
  });
}

/** How far from a card a link passes, which is half of the least room between two cards. */
const CLEARANCE = 5;

/** The height nearest to `y` at which a link can cross a column without touching a card. */
export function passageNear({ boxes }: Column, y: number): number {
  const box = boxes.find((it) => Math.abs(it.y - y) < it.height / 2 + CLEARANCE);
  if (!box) return y;
  return box.y + (y < box.y ? -1 : 1) * (box.height / 2 + CLEARANCE);
}
