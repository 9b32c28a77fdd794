// devalue's text is a JSON list of slots, one for each value, in which a value refers to its parts
// by the numbers of their slots. These numbers refer to no slot.
export const UNDEFINED = -1;
export const HOLE = -2;
const NAN = -3;
const INFINITY = -4;
const NEGATIVE_INFINITY = -5;
const NEGATIVE_ZERO = -6;
export const SPARSE = -7;

/** The number that stands for a value that JSON lacks, if it is one. */
export function constantFor(value: unknown): number | undefined {
  if (value === undefined) return UNDEFINED;
  if (typeof value !== "number") return undefined;
  if (Number.isFinite(value)) return Object.is(value, -0) ? NEGATIVE_ZERO : undefined;
  if (Number.isNaN(value)) return NAN;
  return value > 0 ? INFINITY : NEGATIVE_INFINITY;
}

/** Whether a list with holes is shorter as pairs of a position and an item. */
export function isSparse(length: number, filled: number): boolean {
  const digits = `${length}`.length;
  return (length - filled) * 3 > 4 + digits + filled * (digits + 1);
}

/** JSON leaves these as they are. Escaped, they are safe inside a script tag. */
const ESCAPES = [
  ["<", "\\u003C"],
  ["\u2028", "\\u2028"],
  ["\u2029", "\\u2029"],
] as const;

export const slotsText = (slots: unknown[]): string =>
  ESCAPES.reduce((text, [unit, escaped]) => text.replaceAll(unit, escaped), JSON.stringify(slots));
