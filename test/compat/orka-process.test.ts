import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { afterAll, describe, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "orka-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(file, text) {
  mkdirSync(dirname(join(folder, file)), { recursive: true });
  writeFileSync(join(folder, file), text);
}

write("local.js", "module.exports = (input, output) => output.set('file')");
write("tasks/b.js", "exports.default = (input, output) => output.set('default')");
write("node_modules/pkg/index.js", "module.exports = (input, output) => output.set('package')");
write("broken.js", "require('./absent')");

describe.each([
  ["esm", "mjs", 'import orka from "./orka.mjs";'],
  ["cjs", "cjs", 'const orka = require("./orka.cjs").default;'],
])("a program in %s", (format, extension, header) => {
  // Away from the working directory, so that nothing is found beside the program by luck.
  const outfile = join(folder, `program/orka.${extension}`);
  const entryPoints = [resolve("src/compat/orka/index.ts")];
  buildSync({ entryPoints, outfile, format, bundle: true, platform: "node" });

  async function printed(code) {
    const file = `program/main.${extension}`;
    write(file, header + code);
    const options = { cwd: folder, env: { ...process.env, FORCE_COLOR: "0" } };
    return (await promisify(execFile)(process.execPath, ["--expose-gc", file], options)).stdout;
  }

  test("requires its tasks from the working directory", async () => {
    const stdout = await printed(`
      orka.start({ pkg: ["local", "./tasks/b"], events: {} }, (err, results) => {
        console.log(Object.values(results).map((it) => it.output ?? it.err.message).join());
      });
      try { orka.create(["broken"]).start() } catch (error) { console.log(error.code) }`);
    expect(stdout).toBe("MODULE_NOT_FOUND\npackage,Task events cannot be found,file,default\n");
  });

  test("ends when its tasks only wait, and sees a subscriber's throw as uncaught", async () => {
    const stdout = await printed(`
      process.on("uncaughtException", (error) => console.log(error.message));
      orka.create({ A: "T", B: { "@after": "A" } }, { load: () => () => {} }).start()
        .get("U", () => { throw new Error("thrown") })
        .get("U", () => console.log("called"))
        .set("U", 1);`);
    expect(stdout).toBe("thrown\ncalled\n");
  });

  test("keeps nothing of the runs that it has let go, stopped or not", async () => {
    const stdout = await printed(`
      const load = () => (input, output) => output.set(input.ctx);
      const kept = orka.create({ A: {}, B: { "@after": "A" }, C: { "@after": "T" } }, { load });
      const refs = Array.from({ length: 50 }, (_, at) => {
        const ctx = {};
        const control = kept.start(ctx).get("B", () => {});
        if (at % 2) control.stop("stop");
        return new WeakRef(ctx);
      });
      process.once("beforeExit", () => {
        gc();
        console.log(refs.filter((ref) => ref.deref()).length, typeof kept);
      });`);
    expect(stdout).toBe("0 object\n");
  });
});
