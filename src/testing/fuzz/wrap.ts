import { isRecord, tagOf } from "../../internal.js";

type AnyFunction = (...args: unknown[]) => unknown;

/** Takes a call of a wrapped function. `isAsync` is false if it may well return no promise. */
export type Intercept = (
  call: (args: unknown[]) => unknown,
  details: { label: string; args: unknown[]; isAsync: boolean },
) => unknown;

/** How far below a wrapped object methods are looked for, as in `client.v1.users.get`. */
const MAX_DEPTH = 3;

/** Whether it is more than data: an instance of a class, or a record that leads to a function. */
function hasMethods(value: unknown, depth: number): boolean {
  if (depth === 0 || !isRecord(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype && Object.getPrototypeOf(prototype)) return true;
  return Object.values(Object.getOwnPropertyDescriptors(value)).some(
    (field) => typeof field.value === "function" || hasMethods(field.value, depth - 1),
  );
}

/** A proxy and not a new function, so that a test runner's mock keeps its fields. */
function wrapFunction(
  target: AnyFunction,
  label: string,
  intercept: Intercept,
  owner?: object,
): AnyFunction {
  const isAsync = !owner || tagOf(target) === "AsyncFunction";
  return new Proxy(target, {
    // A method is called on the bare object, so that it can reach private fields, and so that its
    // calls of other methods are part of the same effect.
    apply: (_, self, args) =>
      intercept((given) => Reflect.apply(target, owner ?? self, given), { label, args, isAsync }),
  });
}

function wrapObject(target: object, name: string, intercept: Intercept): object {
  const wrappers = new Map<string, { value: unknown; wrapper: unknown }>();
  function get(_: object, key: string | symbol): unknown {
    const value: unknown = Reflect.get(target, key);
    if (key === "constructor") return value;
    if (typeof key === "symbol") return typeof value === "function" ? value.bind(target) : value;
    const known = wrappers.get(key);
    if (known && known.value === value) return known.wrapper;
    const label = name ? `${name}.${key}` : key;
    let wrapper: unknown;
    if (typeof value === "function")
      wrapper = wrapFunction(value as AnyFunction, label, intercept, target);
    else if (hasMethods(value, MAX_DEPTH)) wrapper = wrapObject(value as object, label, intercept);
    else return value;
    wrappers.set(key, { value, wrapper });
    return wrapper;
  }
  // A proxy may not replace the fields of a frozen object, so there it stands over a copy.
  const base: object = Object.isFrozen(target)
    ? Object.setPrototypeOf({ ...target }, Object.getPrototypeOf(target))
    : target;
  return new Proxy(base, { get, set: (_, key, value) => Reflect.set(target, key, value) });
}

/** The same function or object, with each call of it, or of one of its methods, intercepted. */
export const wrap = (target: object, name: string | undefined, intercept: Intercept): object =>
  typeof target === "function"
    ? wrapFunction(target as AnyFunction, name ?? (target.name || "a function"), intercept)
    : wrapObject(target, name ?? "", intercept);
