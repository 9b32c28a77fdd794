import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { stringify } from "planchart/persist";
import { expect, test } from "vitest";

/** Evaluates code in a realm that has the language's own globals, and only the given others. */
function evaluate(code, globals, entries = ["persist/index"]) {
  const contents = entries.map((entry) => `export * from "./src/${entry}.ts";`).join("");
  const stdin = { contents, resolveDir: "." };
  const [{ text }] = buildSync({
    stdin,
    bundle: true,
    globalName: "lib",
    write: false,
  }).outputFiles;
  return runInNewContext(`delete globalThis.AggregateError; ${text}; ${code}`, globals);
}

test("a Buffer is bytes where there are no Buffers", () => {
  const bytes = evaluate("lib.parse(text)", { atob, text: stringify(Buffer.from("ab")) });
  expect([bytes.constructor.name, ...bytes]).toEqual(["Uint8Array", 97, 98]);
});

test("an error whose class is missing keeps its name and its fields", () => {
  const text = stringify([new AggregateError([1], "all"), new DOMException("no", "AbortError")]);
  const [all, abort] = evaluate("lib.parse(text)", { text });
  expect([`${all}`, ...all.errors, `${abort}`]).toEqual([
    "AggregateError: all",
    1,
    "AbortError: no",
  ]);
});

test("autosave needs only timers and AbortController", async () => {
  const code = `(async () => {
    let text;
    const run = lib.createPlan().task("a", () => new Map([[1, 2]])).start();
    lib.autosave(run, { setItem: (_, given) => (text = given) }, "key");
    await run.done;
    return lib.parse(text).tasks[0].outcome.value.get(1);
  })()`;
  const globals = { setTimeout, clearTimeout, AbortController };
  expect(await evaluate(code, globals, ["index", "persist/index"])).toBe(2);
});
