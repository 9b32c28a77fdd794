export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

/** `x` and `y` are its centre. */
export interface Box extends Point, Size {}

export const transpose = ({ x, y, width, height }: Box): Box => ({
  x: y,
  y: x,
  width: height,
  height: width,
});

/** The room that a link's head takes, between its line and its target. */
const HEAD = 7;

/**
 * The line of a link that flows along `x`, through the gaps in the ranks between its ends, and where
 * its head goes. `flipped` swaps the axes of the answer.
 */
export function route(
  from: Box,
  to: Box,
  gaps: readonly Box[],
  flipped: boolean,
): { path: string; tip: Point } {
  const at = (x: number, y: number): string =>
    (flipped ? [y, x] : [x, y]).map((it) => Math.round(it * 10) / 10).join(" ");
  let { y } = from;
  let x = from.x + from.width / 2;
  let path = `M${at(x, y)}`;
  const end = to.x - to.width / 2 - HEAD;
  if (end > x) {
    for (const gap of [...gaps, { x: end, y: to.y, width: 0 }]) {
      const entry = gap.x - gap.width / 2;
      const middle = (x + entry) / 2;
      path += `C${at(middle, y)} ${at(middle, gap.y)} ${at(entry, gap.y)}`;
      [x, y] = [entry + gap.width, gap.y];
      if (gap.width > 0) path += `L${at(x, y)}`;
    }
  } else {
    const below = Math.max(from.y + from.height / 2, to.y + to.height / 2) + 10;
    path += `C${at(x + 24, y)} ${at(x + 24, below)} ${at(x, below)}L${at(end, below)}`;
    path += `C${at(end - 24, below)} ${at(end - 24, to.y)} ${at(end, to.y)}`;
  }
  return { path, tip: flipped ? { x: to.y, y: end } : { x: end, y: to.y } };
}

const ARROWS = new Map([
  ["ArrowRight", { x: 1, y: 0 }],
  ["ArrowLeft", { x: -1, y: 0 }],
  ["ArrowDown", { x: 0, y: 1 }],
  ["ArrowUp", { x: 0, y: -1 }],
]);

/** The nearest box in the direction of an arrow key. One that is in line counts as nearer. */
export function neighbour(
  boxes: ReadonlyMap<string, Box>,
  name: string,
  key: string,
): string | undefined {
  const arrow = ARROWS.get(key);
  const from = boxes.get(name);
  if (!arrow || !from) return undefined;
  let nearest = name;
  let least = Infinity;
  for (const [other, { x, y }] of boxes) {
    const ahead = (x - from.x) * arrow.x + (y - from.y) * arrow.y;
    const aside = Math.abs((x - from.x) * arrow.y + (y - from.y) * arrow.x);
    const distance = ahead + aside * 3;
    if (ahead > 1 && distance < least) [nearest, least] = [other, distance];
  }
  return nearest;
}
