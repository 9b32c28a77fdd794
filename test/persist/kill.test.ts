import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { compilePrograms } from "../support/compile-programs.js";

let program;
beforeAll(async () => {
  const { pathOf, remove } = await compilePrograms(["test/persist/resumable.ts"]);
  program = pathOf("resumable.ts");
  return remove;
});

test("a process that is killed mid-run is finished from its last save", async () => {
  const folder = mkdtempSync(join(tmpdir(), "planchart-kill-"));
  const child = fork(program, [folder, "square 3"], { execArgv: [] });
  onTestFinished(() => {
    child.kill("SIGKILL");
    rmSync(folder, { recursive: true, force: true });
  });
  const takeCalls = () => {
    const calls = readFileSync(join(folder, "calls"), "utf8");
    rmSync(join(folder, "calls"));
    return calls.trimEnd().split("\n");
  };
  const finish = () => execFileSync(process.execPath, [program, folder], { encoding: "utf8" });

  child.on("message", (done) => done.includes("square 2") && child.kill("SIGKILL"));
  expect(await once(child, "exit")).toEqual([null, "SIGKILL"]);
  expect(takeCalls().slice(0, 4)).toEqual(["list", "sum", "square 1", "square 2"]);

  expect(finish()).toBe("done 30\n");
  expect(takeCalls()).toEqual(["sum", "square 3", "square 4"]);

  expect(finish()).toBe("done 30\n");
  expect(takeCalls).toThrow("ENOENT");
});
