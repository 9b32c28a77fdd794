import { afterEach, expect } from "vitest";

// A warning from XState or React is a fault that users would see. A test that expects one spies on it.
const logged: unknown[] = [];
console.warn = console.error = (...parts) => logged.push(parts);

afterEach(() => expect(logged.splice(0), "the console").toEqual([]));
