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
