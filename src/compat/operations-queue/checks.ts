import { quote } from "../../internal.js";
import { checkFunction, isAbsent, isObject, refuse } from "../common/checks.js";

function entriesOf(option: string, value: unknown): [string, unknown][] {
  const isRecord = isObject(value) && !Array.isArray(value);
  return isRecord ? Object.entries(value) : refuse(`\`${option}\``, "an object", value);
}

/** The options over their defaults. One that is `undefined` or `null` leaves its default in place. */
export function withDefaults<Settings extends object>(
  defaults: Settings,
  options: unknown,
): Settings {
  const given = entriesOf("options", options ?? {}).filter(
    ([key, value]) => !isAbsent(value) || !Object.hasOwn(defaults, key),
  );
  return { ...defaults, ...Object.fromEntries(given) };
}

export function checkFunctions<Settings>(
  settings: Settings,
  ...options: (keyof Settings & string)[]
): void {
  for (const option of options) checkFunction(`\`${option}\``, settings[option]);
}

/** Takes digits in a string too, as JavaScript's comparisons did for the original. */
export function toNumber(option: string, value: unknown, minimum = -Infinity): number {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  if (typeof number === "number" && number >= minimum) return number;
  const expected = minimum === -Infinity ? "a number" : `a number, ${minimum} or more`;
  return refuse(`\`${option}\``, expected, value);
}

export function toAmounts(option: string, record: unknown): Map<string, number> {
  return new Map(
    entriesOf(option, record).map(([name, amount]) => [
      name,
      toNumber(`${option}[${quote(name)}]`, amount, 0),
    ]),
  );
}
