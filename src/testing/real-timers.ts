import { isFakeTimer } from "../internal.js";

interface Timers {
  setTimeout(callback: () => void, ms: number): unknown;
  clearTimeout(id: unknown): void;
  setImmediate(callback: () => void): unknown;
}

type Host = Partial<Timers> & { process?: { getBuiltinModule?(name: string): Partial<Timers> } };

// A runner may fake the global timers before this file loads, and jsdom has no `setImmediate`.
const host = globalThis as Host;
const sources = [host, host.process?.getBuiltinModule?.("node:timers") ?? {}];

const sourceOf = (name: keyof Timers): Partial<Timers> | undefined =>
  sources.find((source) => source[name] && !isFakeTimer(source[name]));

/** Taken at load, so that fake timers do not stop them. A host may have none that is real. */
export const realTimers: { [Name in keyof Timers]: Timers[Name] | undefined } = {
  setTimeout: sourceOf("setTimeout")?.setTimeout,
  clearTimeout: sourceOf("setTimeout")?.clearTimeout,
  setImmediate: sourceOf("setImmediate")?.setImmediate,
};
