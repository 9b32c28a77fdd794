import type { SavedRun } from "../../index.js";
import { isError, isThenable, quote, tagOf } from "../../internal.js";
import { defaultStringifyOperations } from "../devalue.js";

// Nothing here uses `instanceof` alone, which fails for a value of another realm, as under Jest.

export type Kind = "plain" | "array" | "map" | "set" | "error" | "view" | "boxed" | "atom";

const KIND_OF_TAG: readonly (readonly [RegExp, Kind])[] = [
  [/^(Date|URL|URLSearchParams|RegExp|ArrayBuffer|Temporal\.\w+)$/, "atom"],
  [/^Map$/, "map"],
  [/^Set$/, "set"],
  [/^(Number|String|Boolean|BigInt)$/, "boxed"],
];

/** Finds an error of another realm whose class sets a tag, or never calls `Error`. */
function inheritsFromError(value: object): boolean {
  for (let at = Object.getPrototypeOf(value); at; at = Object.getPrototypeOf(at)) {
    const { name, message } = Object.getOwnPropertyDescriptors(at);
    if (name?.value === "Error" && message?.value === "") return true;
  }
  return false;
}

/** How an object is written, or `undefined` if it cannot be. An `atom` holds no other value. */
export function kindOf(value: object): Kind | undefined {
  if (Array.isArray(value)) return "array";
  if (Object.getPrototypeOf(value) === Object.prototype) {
    return isThenable(value) ? undefined : "plain";
  }
  if (ArrayBuffer.isView(value)) return "view";
  const tag = tagOf(value);
  for (const [pattern, kind] of KIND_OF_TAG) if (pattern.test(tag)) return kind;
  const isPlain = defaultStringifyOperations.shapeOf(value).kind !== "not-plain";
  if (isPlain && tag !== "Error") return isThenable(value) ? undefined : "plain";
  return isError(value) || inheritsFromError(value) ? "error" : undefined;
}

export function isSave(value: object): value is SavedRun {
  const own = (key: string): unknown => Object.getOwnPropertyDescriptor(value, key)?.value;
  const hasLists = Array.isArray(own("tasks")) && Array.isArray(own("topics"));
  return hasLists && own("format") === 1 && typeof own("checksum") === "number";
}

export const symbolKeysOf = (value: object): symbol[] =>
  Object.getOwnPropertySymbols(value).filter((key) =>
    Object.prototype.propertyIsEnumerable.call(value, key),
  );

/** Words for a value that cannot be written. */
export function describeUnstorable(value: unknown): string {
  if (typeof value !== "object" || value === null) return `a ${typeof value}`;
  if (isThenable(value)) return "a promise";
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  if (typeof name === "string" && name !== "Object") return `an instance of ${quote(name)}`;
  return "an object with a prototype of its own";
}
