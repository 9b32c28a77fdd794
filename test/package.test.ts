import { execFileSync } from "node:child_process";
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, posix } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile, root } from "./types/compile.js";

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entries = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => posix.join(manifest.name, path));

const folder = mkdtempSync(join(tmpdir(), "planchart-package-"));
const consumer = join(folder, "consumer");
const installed = join(consumer, "node_modules", manifest.name);

const exec = (cwd: string, command: string, ...args: string[]): string =>
  execFileSync(command, args, { cwd, encoding: "utf8", env: { ...process.env, NODE_PATH: "" } });

// Node before 20.17 has neither the flag nor the feature.
const flags = ["--no-experimental-require-module"].filter((flag) =>
  process.allowedNodeEnvironmentFlags.has(flag),
);

/** Runs the body of an async function in the consumer, for what it returns. It may `require`. */
function evaluate(body: string): unknown {
  const script = `(async () => { ${body} })().then((value) => console.log(JSON.stringify(value)))`;
  writeFileSync(join(consumer, "script.cjs"), script);
  return JSON.parse(exec(consumer, process.execPath, ...flags, "script.cjs"));
}

beforeAll(() => {
  const source = join(folder, "source");
  exec(root, process.execPath, ".scripts/build.mjs", join(source, "dist"));
  // Some versions of npm run `prepare` in spite of `--ignore-scripts`.
  writeFileSync(join(source, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  const [{ filename }] = JSON.parse(
    exec(source, "npm", "pack", "--ignore-scripts", "--offline", "--json"),
  );

  mkdirSync(installed, { recursive: true });
  exec(installed, "tar", "-xzf", join(source, filename), "--strip-components=1");
  for (const name of [...Object.keys(manifest.dependencies), "xstate"]) {
    const link = join(consumer, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(root, "node_modules", name), link, "junction");
  }
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

test.each(entries)("%s has the same exports by import and by require", (entry) => {
  const [imported, required] = evaluate(`
    const builds = [await import("${entry}"), require("${entry}")];
    return builds.map((build) => Object.keys(build).sort());
  `) as [string[], string[]];
  expect(imported).not.toEqual([]);
  expect(required).toEqual(imported);
});

test("package.json can be loaded", () => {
  expect(evaluate(`return require("planchart/package.json").version`)).toBe(manifest.version);
});

test("schema.json can be loaded", () => {
  const schema = JSON.parse(readFileSync(join(root, "src/define/config.schema.json"), "utf8"));
  expect(evaluate(`return require("planchart/schema.json")`)).toEqual(schema);
});

test("`require` cannot load ES modules in these tests, and so needs devalue bundled", () => {
  const code = evaluate(`try { require("devalue"); } catch (error) { return error.code; }`);
  expect(code).toBe("ERR_REQUIRE_ESM");
  expect(readFileSync(join(installed, "dist/cjs/src/persist/devalue.js"), "utf8")).toContain(
    readFileSync(join(root, "node_modules/devalue/LICENSE"), "utf8"),
  );
});

describe.each([
  { load: "await import", loadOther: "require" },
  { load: "require", loadOther: "await import" },
])("a plan made by $load", ({ load, loadOther }) => {
  const prelude = `const own = ${load}("planchart"), other = ${loadOther}("planchart");`;

  test("runs", () => {
    const results = evaluate(`${prelude}
      return own.createPlan({ resources: { disk: 1 } })
        .task("double", ({ input }) => input * 2)
        .task("flaky", { needs: "double", uses: { disk: 1 }, retry: 1, out: "sums",
          run({ attempt, results }) {
            if (attempt === 1) throw new Error("not yet");
            return results.double + attempt;
          },
        })
        .task("reader", { in: "sums", run: ({ get }) => get("sums") })
        .run({ input: 20 });
    `);
    expect(results).toEqual({ double: 40, flaky: 42, reader: 42 });
  });

  test("fails with a PlanError of both builds", () => {
    const facts = evaluate(`${prelude}
      const plan = own.createPlan().task("a", () => Promise.reject(new Error("no")));
      const error = await plan.run().catch((error) => error);
      return {
        isOneClass: own.PlanError === other.PlanError,
        code: error.code,
        own: error instanceof own.PlanError,
        other: error instanceof other.PlanError,
        cause: error.cause instanceof other.PlanError,
      };
    `);
    expect(facts).toEqual({
      isOneClass: false,
      code: "failed",
      own: true,
      other: true,
      cause: false,
    });
  });

  test("is saved by one build and restored by the other", () => {
    const facts = evaluate(`${prelude}
      const writer = ${load}("planchart/persist"), reader = ${loadOther}("planchart/persist");
      let calls = 0, text;
      const tasks = {
        sizes: () => new Map([["calls", ++calls]]),
        late: { optional: true, run() { throw new own.PlanError("timeout", "late"); } },
      };
      const run = own.createPlan({ tasks }).start();
      writer.autosave(run, { setItem(_, given) { text = given; } }, "key");
      await run.done;
      const { results, errors } = await other.createPlan({ tasks }).start({ restore: reader.parse(text) }).done;
      return { sizes: [...results.sizes], isOwnClass: errors.late.constructor === other.PlanError };
    `);
    expect(facts).toEqual({ sizes: [["calls", 1]], isOwnClass: true });
  });

  test.each([load, loadOther])("has one handle in both builds, with xstate by %s", (loadXState) => {
    const facts = evaluate(`${prelude}
      const { machine } = own.createPlan().task("a", ({ input }) => input);
      const actor = (${loadXState}("xstate")).createActor(machine, { input: 1 }).start();
      const run = other.runOf(actor);
      return { isSame: run === own.runOf(actor), results: (await run.done).results };
    `);
    expect(facts).toEqual({ isSame: true, results: { a: 1 } });
  });
});

test.each(["mts", "cts"])("a .%s library compiles against the declarations", (extension) => {
  const files = [`library.${extension}`, `entries.${extension}`] as const;
  copyFileSync(join(root, "test/types/consumer/library.ts"), join(consumer, files[0]));
  const imports = entries.map((entry, at) => `export * as entry${at} from "${entry}";`);
  writeFileSync(join(consumer, files[1]), imports.join("\n"));
  // Unlike `nodenext`, `node16` refuses CommonJS that gets the declarations of an ES module.
  const compilerOptions = {
    module: "node16",
    target: "es2022",
    strict: true,
    types: [],
    declaration: true,
    outDir: "out",
  };
  writeFileSync(join(consumer, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));

  expect(compile("-p", consumer)).toEqual({ status: 0, output: "" });
  const declarations = readFileSync(join(consumer, "out", `library.d.${extension}`), "utf8");
  expect(declarations).not.toContain("node_modules");
});
