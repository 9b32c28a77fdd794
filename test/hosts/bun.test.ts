import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { shared } from "../support/shared.js";
import { createConsumer } from "./consumer.js";
import { SCENARIOS } from "./scenarios.js";

describe.each(["import", "require"])("on Bun, by %s", (how) => {
  let results;
  beforeAll(async () => {
    // npm installs only the binary for this platform.
    const binaries = join(await shared("tools"), "node_modules/@oven");
    const bun = join(binaries, readdirSync(binaries)[0], "bin/bun");
    const { folder, remove } = await createConsumer();
    try {
      const outfile = join(folder, "program.mjs");
      const entryPoints = ["test/hosts/bun-program.ts"];
      await build({
        entryPoints,
        outfile,
        bundle: true,
        platform: "node",
        format: "esm",
        external: ["planchart", "planchart/*"],
      });
      const options = { cwd: folder, timeout: 110_000, env: { ...process.env, DO_NOT_TRACK: "1" } };
      const { stdout, stderr } = await promisify(execFile)(
        bun,
        ["--no-install", outfile, how],
        options,
      );
      expect(stderr).toBe("");
      results = JSON.parse(stdout);
    } finally {
      remove();
    }
  });

  test.each(Object.keys(SCENARIOS))("%s", (name) => {
    expect(results[name]).toEqual(SCENARIOS[name].expected);
  });

  test("each job of a shared queue sees the store of its add", () => {
    expect(results.stores).toEqual(["north", "south", "east"]);
  });
});
