import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { publint } from "publint";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { shared } from "../support/shared.js";
import { compile, root } from "../types/compile.js";
import { reportApi } from "./api.js";
import { OLD_PROGRAMS } from "./older-apis.js";
import {
  describeBuilds,
  entries,
  evaluateIn,
  exec,
  manifest,
  pack,
  selfSufficient,
  unpack,
} from "./pack.js";

const folder = mkdtempSync(join(tmpdir(), "planchart-package-"));
const consumer = join(folder, "consumer");
const bare = join(folder, "bare");
const evaluate = (body) => evaluateIn(bare, body);
let built;
let tarball;
let installed;

beforeAll(async () => {
  built = await shared("build");
  tarball = pack(built, folder);
  unpack(tarball, bare, ["xstate"]);
  const peers = [...Object.keys(manifest.peerDependencies), "@types/react", "@types/node"];
  installed = unpack(tarball, consumer, peers);
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

test.each(entries)("%s is the same by import and by require", (entry) => {
  const [imported, required] = describeBuilds(
    selfSufficient.includes(entry) ? bare : consumer,
    entry,
  );
  expect(imported).not.toEqual(["object"]);
  expect(required).toEqual(imported);
});

test.each(Object.entries(OLD_PROGRAMS))("a program for %s runs by both", (name, program) => {
  const entry = `"planchart/compat/${name}"`;
  for (const load of [`require(${entry})`, `(await import(${entry})).default`]) {
    expect(evaluate(`const Api = ${load}; ${program}`)).toBe("ab");
  }
});

test("the core loads no other entry point", () => {
  const files = evaluate(`require("planchart"); return Object.keys(require.cache);`).join("\n");
  const folders = new Set(files.match(/(?<=dist.cjs.src.)\w+(?=[\\/])/g));
  expect(folders).toEqual(new Set(["define", "run"]));
});

test("publint has nothing to say", async () => {
  const { buffer, byteOffset, length } = readFileSync(tarball);
  const given = { tarball: buffer.slice(byteOffset, byteOffset + length) };
  expect((await publint({ pack: given, strict: true })).messages).toEqual([]);
});

test("attw finds no problem", () => {
  const attw = "node_modules/@arethetypeswrong/cli/dist/index.js";
  const flags = ["--no-definitely-typed", "--format", "ascii"];
  expect(exec(root, process.execPath, attw, tarball, ...flags)).toContain("No problems found");
});

// A change here is a change of the public API. If it only adds, accept it with `npm test -- -u`.
test("the public API is as committed", async () => {
  for (const [name, report] of reportApi(built, join(folder, "api"))) {
    await expect.soft(report).toMatchFileSnapshot(`../fixtures/api/${name}.txt`);
  }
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
  const imports = entries.map((entry, at) => {
    const binding = entry.includes("/compat/") ? `entry${at}` : `* as entry${at}`;
    return `import ${binding} from "${entry}"; export { entry${at} };`;
  });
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
