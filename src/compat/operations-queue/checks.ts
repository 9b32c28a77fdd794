import { describeValue, quote } from "../../../machines/plan/wording.js";

function refuse(option: string, expected: string, value: unknown): never {
  throw new TypeError(`\`${option}\` must be ${expected}, but got ${describeValue(value)}.`);
}

function entriesOf(option: string, value: unknown): [string, unknown][] {
  const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
  return isRecord ? Object.entries(value) : refuse(option, "an object", value);
}

/** The options over their defaults. One that is `undefined` or `null` leaves its default in place. */
export function withDefaults<Settings extends object>(
  defaults: Settings,
  options: unknown,
): Settings {
  const given = entriesOf("options", options ?? {}).filter(
    ([key, value]) => (value !== undefined && value !== null) || !Object.hasOwn(defaults, key),
  );
  return { ...defaults, ...Object.fromEntries(given) };
}

export function checkFunctions<Settings>(
  settings: Settings,
  ...options: (keyof Settings & string)[]
): void {
  for (const option of options) {
    if (typeof settings[option] !== "function") refuse(option, "a function", settings[option]);
  }
}

/** Takes digits in a string too, as JavaScript's comparisons did for the original. */
export function toNumber(option: string, value: unknown, least = -Infinity): number {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  if (typeof number === "number" && number >= least) return number;
  return refuse(option, least === -Infinity ? "a number" : `a number, ${least} or more`, value);
}

export function toAmounts(option: string, record: unknown): Map<string, number> {
  return new Map(
    entriesOf(option, record).map(([name, amount]) => [
      name,
      toNumber(`${option}[${quote(name)}]`, amount, 0),
    ]),
  );
}
