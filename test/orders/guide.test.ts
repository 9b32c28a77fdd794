import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";

const guide = readFileSync("docs/guides/orders.md", "utf8");
const excerpts = [...guide.matchAll(/^```ts\n\/\/ (stories\/\S+)\n([\s\S]*?)\n```/gm)];
const unindented = (code) => code.replace(/^ +/gm, "");

test("the order guide shows the service's own code", () => {
  expect(excerpts.length).toBeGreaterThan(0);
  for (const [, file, code] of excerpts)
    expect(unindented(readFileSync(file, "utf8"))).toContain(unindented(code));
});

test("its whole files import only each other", () => {
  const whole = excerpts.filter(([, file, code]) => readFileSync(file, "utf8").trim() === code);
  const names = whole.map(([, file]) => basename(file, ".ts"));
  expect(names).toHaveLength(6);
  for (const [, , code] of whole) {
    for (const [, name] of code.matchAll(/from "\.(.*)\.js"/g))
      expect(names).toContain(name.slice(1));
  }
});
