/**
 * Keeps Vue from wrapping an object in a proxy, as its own `markRaw` does. A proxy cannot reach
 * private fields, and is another key in a `WeakMap`.
 */
export const markRaw = <T extends object>(value: T): T =>
  Object.defineProperty(value, "__v_skip", { value: true, configurable: true });
