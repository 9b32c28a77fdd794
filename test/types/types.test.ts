import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { compile, root } from "./compile.js";

test("the type tests compile", () => {
  expect(compile("-p", "test/types")).toEqual({ status: 0, output: "" });
});

function chainOf(length: number): string {
  const tasks = Array.from({ length: length - 1 }, (_, at) => {
    const run = `async ({ results, get }) => results.t${at} + (await get("t0"))`;
    return `.task("t${at + 1}", { needs: ["t${at}"], in: "t0", run: ${run} })`;
  });
  return `import { createPlan } from "planchart";
    const plan = createPlan().task("t0", () => 0)${tasks.join("\n")};
    const { t${length - 1}: last } = await plan.run();
    last satisfies number;
    // @ts-expect-error the type was not lost on the way
    last satisfies string;`;
}

test("a chain of 150 tasks keeps its types, at a modest cost", () => {
  const folder = mkdtempSync(join(tmpdir(), "planchart-types-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const config = {
    extends: join(root, "tsconfig.json"),
    compilerOptions: { types: [] },
    include: ["chain.mts"],
  };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
  writeFileSync(join(folder, "chain.mts"), chainOf(150));

  const { status, output } = compile("-p", folder, "--singleThreaded", "--extendedDiagnostics");
  expect(status, output).toBe(0);
  // The compiler's work is counted, not timed, so that a busy machine cannot fail the test.
  expect(Number(/Instantiations:\s+(\d+)/.exec(output)?.[1])).toBeLessThan(1_000_000);
});
