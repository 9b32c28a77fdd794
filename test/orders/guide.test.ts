import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const guide = readFileSync("docs/guides/orders.md", "utf8");
const excerpts = [...guide.matchAll(/^```ts\n\/\/ (stories\/\S+)\n([\s\S]*?)\n```/gm)];
const unindented = (code) => code.replace(/^ +/gm, "");

test("the order guide shows the service's own code", () => {
  expect(excerpts.length).toBeGreaterThan(0);
  for (const [, file, code] of excerpts)
    expect(unindented(readFileSync(file, "utf8"))).toContain(unindented(code));
});
