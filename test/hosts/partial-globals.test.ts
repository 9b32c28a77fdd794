import { createContext, runInContext } from "node:vm";
import { build } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { SCENARIOS } from "./scenarios.js";

/** React Native's is of this kind: it has no `reason`, no `throwIfAborted` and no `AbortSignal.any`. */
class ReasonlessAbortController {
  signal = Object.assign(new EventTarget(), { aborted: false });

  abort() {
    if (this.signal.aborted) return;
    this.signal.aborted = true;
    this.signal.dispatchEvent(new Event("abort"));
  }
}

function unsupported() {
  throw new Error("This API is not supported in this runtime.");
}

// These hosts' timers are numbers, with no `unref`.
const timers = {
  setTimeout: (...given) => Number(setTimeout(...given)),
  clearTimeout: (id) => clearTimeout(id),
};

/** What each host adds to the language's own globals, and what it lacks of those. */
const HOSTS = {
  "a phone": {
    globals: { ...timers, console, AbortController: ReasonlessAbortController },
    lacks: [
      "globalThis.WeakRef",
      "globalThis.FinalizationRegistry",
      "globalThis.SharedArrayBuffer",
      "globalThis.Intl",
      "Array.prototype.toSorted",
      "Array.prototype.toReversed",
      "Array.prototype.toSpliced",
      "Array.prototype.with",
    ],
  },
  "an edge runtime, whose missing APIs throw": {
    globals: {
      ...timers,
      ...{ console, AbortController, queueMicrotask, atob, btoa, TextEncoder, TextDecoder },
      ...{ MessageChannel: unsupported, setImmediate: unsupported, process: { env: {} } },
    },
    lacks: ["globalThis.WeakRef", "globalThis.FinalizationRegistry"],
  },
  "an edge runtime, whose clocks stand still while code runs": {
    globals: { ...timers, console, AbortController, queueMicrotask },
    prelude: `{
      const { now } = Date, set = setTimeout;
      let time = now();
      Date.now = () => time;
      globalThis.performance = { timeOrigin: 0, now: () => time };
      globalThis.setTimeout = (callback, ms) => set(() => { time = now(); callback(); }, ms);
    }`,
  },
};

let bundle;
beforeAll(async () => {
  const contents = `
    import * as core from "planchart";
    import * as persist from "planchart/persist";
    import { SCENARIOS } from "./test/hosts/scenarios.js";
    globalThis.play = (name) => SCENARIOS[name].run({ ...core, ...persist }).then(JSON.stringify);`;
  const stdin = { contents, resolveDir: "." };
  bundle = (await build({ stdin, bundle: true, write: false })).outputFiles[0].text;
});

describe.each(Object.keys(HOSTS))("with the globals of %s", (host) => {
  const { globals, lacks = [], prelude = "" } = HOSTS[host];
  let context;
  beforeAll(() => {
    context = createContext({ ...globals });
    runInContext(`${lacks.map((name) => `delete ${name};`).join("")} ${prelude}`, context);
    runInContext(bundle, context);
  });

  test.each(Object.keys(SCENARIOS))("%s", async (name) => {
    expect(JSON.parse(await context.play(name))).toEqual(SCENARIOS[name].expected);
  });
});
