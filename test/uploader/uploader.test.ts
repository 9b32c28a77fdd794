import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { compilePrograms } from "../support/compile-programs.js";
import { currentTest, trackCurrentTest } from "../support/concurrent.js";
import { startInTerminal } from "../terminal/pseudo-terminal.js";

const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
const MAIN = "stories/uploader/main.ts";

// The program waits so that a person can watch it, so most tests run at once. They share the
// processor, and each may last as long as all of them.
vi.setConfig({ testTimeout: 600_000 });
trackCurrentTest();

let program: string;
beforeAll(async () => {
  const programs = await compilePrograms([MAIN]);
  program = programs.pathOf(MAIN);
  return programs.remove;
});

interface Options {
  env?: Record<string, string>;
  /** Code to run in the program's process before it starts. */
  preload?: string;
  /** Runs the source under tsx, as `npm start` does. */
  fromSource?: boolean;
}

interface Ending {
  code: number | null;
  stdout: string;
  stderr: string;
}

function start(args: string[], { env, preload = "", fromSource }: Options = {}) {
  const main = fromSource ? ["--import", "tsx", MAIN] : [program];
  const child = spawn(
    process.execPath,
    ["--import", `data:text/javascript,${encodeURIComponent(preload)}`, ...main, ...args],
    { cwd: PROJECT, env: { ...process.env, NODE_NO_WARNINGS: "1", ...env } },
  );
  currentTest().onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      output[name] += text;
    });
  }
  return {
    child,
    ended: once(child, "close").then(([code]): Ending => ({ code, ...output })),
    async printed(text: string): Promise<void> {
      while (!output.stdout.includes(text)) await once(child.stdout, "data");
    },
  };
}

const upload = (args: string[], options?: Options): Promise<Ending> => start(args, options).ended;

function folderOf(names: string[]): string {
  const folder = fs.mkdtempSync(join(tmpdir(), "uploader-"));
  currentTest().onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  for (const name of names) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), name);
  }
  return folder;
}

/** A folder whose last file is sparse, and far too large to finish before a test interrupts it. */
function endlessFolder(): string {
  const folder = folderOf([...numbered(20), "vast"]);
  fs.truncateSync(join(folder, "vast"), 2 ** 39);
  return folder;
}

const numbered = (length: number): string[] => Array.from({ length }, (_, n) => `file-${n}`);

const namesAt = (step: string, stdout: string): string[] =>
  stdout
    .split("\n")
    .filter((line) => line.startsWith(step.padEnd(10)))
    .map((line) => line.slice(10))
    .sort();

/** The most files that were between a step and one of its ends at the same time. */
function mostAtOnce(stdout: string, step: string, ends: string[]): number {
  let now = 0;
  let most = 0;
  for (const [word] of stdout.matchAll(/^\w+/gm)) {
    if (word === step) most = Math.max(most, ++now);
    if (ends.includes(word)) now -= 1;
  }
  return most;
}

/** A preload that runs some code just before the program prints a line. */
const before = (line: string, code: string): string => `
  import fs from "node:fs";
  const { log } = console;
  console.log = (text) => { if (text === ${JSON.stringify(line)}) { ${code} } log(text); };`;

describe.concurrent("a run", () => {
  test("uploads every file, retries the refused, and ends with a summary", async () => {
    const names = [...numbered(14), "deep/er/file"].sort();
    const { code, stdout, stderr } = await upload([folderOf(names)]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(namesAt("uploaded", stdout)).toEqual(names);
    expect(namesAt("refused", stdout)).toHaveLength(3);
    expect(namesAt("uploading", stdout)).toEqual([...names, ...namesAt("refused", stdout)].sort());
    expect(stdout).toContain("stretches quick uploads");
    expect(stdout).toMatch(/Uploaded 15 files \(100 B\).*\nThe server refused 3 attempts.*\n$/);
  });

  test("hashes one at a time and uploads three, over thousands of files", async () => {
    const { code, stdout, stderr } = await upload([folderOf(numbered(2000))]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    expect(namesAt("uploaded", stdout)).toHaveLength(2000);
    expect(mostAtOnce(stdout, "hashing", ["hashed"])).toBe(1);
    expect(mostAtOnce(stdout, "uploading", ["uploaded", "refused"])).toBe(3);
    expect(stdout).toMatch(/at most [123] at a time/);
  });

  test("takes empty and large files", async () => {
    const folder = folderOf(["empty", "large"]);
    fs.truncateSync(join(folder, "empty"), 0);
    fs.truncateSync(join(folder, "large"), 100e6);
    const { code, stdout } = await upload([folder]);
    expect(code).toBe(0);
    expect(stdout).toContain("Uploaded 2 files (100.0 MB)");
  });

  test("follows no link", async () => {
    const folder = folderOf(["file"]);
    fs.symlinkSync(".", join(folder, "here"));
    fs.symlinkSync("loop", join(folder, "loop"));
    const { code, stdout } = await upload([folder]);
    expect(code).toBe(0);
    expect(namesAt("uploaded", stdout)).toEqual(["file"]);
    expect(stdout).toContain("Skipped 2 links or special files.");
  });
});

describe.concurrent("the folder", () => {
  test("is the project's own by default, without what is generated", async () => {
    const { stdout } = await upload([], { env: { INIT_CWD: folderOf([]) }, fromSource: true });
    const names = namesAt("uploaded", stdout);
    expect(names).toContain("stories/uploader/plan.ts");
    expect(names.filter((name) => /^(node_modules|\.git|dist)\//.test(name))).toEqual([]);
  });

  test("is relative to where the command was typed, and is taken whole", async () => {
    const { stdout } = await upload(["site"], { env: { INIT_CWD: folderOf(["site/dist/a"]) } });
    expect(namesAt("uploaded", stdout)).toEqual(["dist/a"]);
  });

  test("may be empty", async () => {
    const folder = folderOf([]);
    const stdout = `Nothing to upload: found no files in ${folder}\n`;
    expect(await upload([folder])).toEqual({ code: 0, stdout, stderr: "" });
  });

  test.each([
    ["missing", "it does not exist"],
    ["file", "it is not a folder"],
  ])("is refused as %s", async (name, reason) => {
    const path = join(folderOf(["file"]), name);
    const stderr = `Cannot upload ${path}: ${reason}.\n`;
    expect(await upload([path])).toEqual({ code: 1, stdout: "", stderr });
  });

  test("is only one", async () => {
    const { code, stderr } = await upload(["a", "b"]);
    expect(code).toBe(2);
    expect(stderr).toContain("Usage:");
  });
});

describe.concurrent("names", () => {
  test("stay as they are, whatever they mean to a plan or a URL", async () => {
    const names = [
      "manifest",
      "__proto__",
      "progress",
      "hash a",
      "a",
      "50% ?#&",
      "日本語 🎉",
    ].sort();
    const { code, stdout } = await upload([folderOf(names)]);
    expect(code).toBe(0);
    expect(namesAt("uploaded", stdout)).toEqual(names);
  });

  test("are escaped where a terminal would obey them", async () => {
    const { code, stdout } = await upload([folderOf(["\x1b[2J", "a\nb", "a\\x0ab", "\x9b\u202e"])]);
    expect(code).toBe(0);
    expect(namesAt("uploaded", stdout)).toEqual(
      ["\\x1b[2J", "a\\x0ab", "a\\\\x0ab", "\\u{9b}\\u{202e}"].sort(),
    );
    expect(stdout).toMatch(/^[ -~\n]*$/);
  });

  test.runIf(process.platform === "linux")("need not be UTF-8", async () => {
    const folder = folderOf([]);
    for (const byte of [0xfe, 0xff]) {
      fs.writeFileSync(Buffer.from([...Buffer.from(`${folder}/`), byte]), "text");
    }
    expect(namesAt("uploaded", (await upload([folder])).stdout)).toEqual(["\\xfe", "\\xff"]);
  });
});

describe.concurrent("a bad file fails alone", () => {
  test.each([
    ["vanishes before its hash", "hashing   b", "fs.rmSync(path)", "it does not exist"],
    ["vanishes after its hash", "hashed    b", "fs.rmSync(path)", "it does not exist"],
    ["changes", "hashed    b", "fs.appendFileSync(path, '!')", "it changed after it was hashed"],
  ])("if it %s", async (_, line, change, reason) => {
    const folder = folderOf(["a", "b", "c"]);
    const preload = before(line, `const path = ${JSON.stringify(join(folder, "b"))}; ${change}`);
    const { code, stdout, stderr } = await upload([folder], { preload });
    expect({ code, stderr }).toEqual({
      code: 1,
      stderr: `Could not upload 1 path:\n  b: ${reason}\n`,
    });
    expect(namesAt("uploaded", stdout)).toEqual(["a", "c"]);
    expect(stdout).toContain("Uploaded 2 files");
  });

  test("if it cannot be read", async () => {
    const folder = folderOf(["a", "b"]);
    fs.chmodSync(folder, 0o755);
    fs.chmodSync(join(folder, "b"), 0);
    // Root can read anything.
    const preload = before("hashed    a", "if (process.geteuid() === 0) process.seteuid(65534);");
    fs.chmodSync(join(folder, "a"), 0o644);
    const { code, stdout, stderr } = await upload([folder], { preload });
    expect(code).toBe(1);
    expect(stderr).toContain("b: permission denied");
    expect(namesAt("uploaded", stdout)).toEqual(["a"]);
  });
});

describe.concurrent("stopping", () => {
  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ] as const)("%s cancels the run", async (signal, code) => {
    const { child, printed, ended } = start([endlessFolder()]);
    await printed("uploaded ");
    child.kill(signal);
    // The program never calls `exit`, so it ends only if its server has closed.
    expect(await ended).toMatchObject({ code, stderr: "Cancelled.\n" });
    expect((await ended).stdout).not.toContain("Uploaded");
  });

  test("a second Ctrl-C does not cut the clean-up short", async () => {
    const preload = `process.once("SIGINT", () => setImmediate(process.kill, process.pid, "SIGINT"));`;
    const { child, printed, ended } = start([endlessFolder()], { preload });
    await printed("uploaded ");
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ code: 130, stderr: "Cancelled.\n" });
  });

  test("a closed pipe cancels the run", async () => {
    const { child, printed, ended } = start([endlessFolder()]);
    await printed("hashing ");
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 141, stderr: "Cancelled.\n" });
  });
});

describe("in a terminal", () => {
  test("the frames leave only the introduction and the summary", async () => {
    const folder = folderOf(numbered(12).map((name) => `${"long ".repeat(20)}${name}`));
    const { ended, shows, output } = startInTerminal([program, folder], { columns: 90, rows: 6 });
    expect(await ended).toMatchObject({ exitCode: 0 });
    const lines = await shows((all) => expect(all.at(-1)).toMatch(/^The server refused 2/));
    expect(lines.slice(4)).toEqual(["", expect.stringMatching(/^Uploaded 12 files/), lines.at(-1)]);
    expect(output()).toMatch(/upload long.*….*file-\d+ .*[█░].* \d+%/);
  });

  test("Ctrl-C takes the frame away and restores the cursor", async () => {
    const { child, ended, shows, output } = startInTerminal([program, endlessFolder()]);
    await shows((lines) => expect(lines.at(-1)).toContain("/43 done"));
    child.write("\x03");
    expect(await ended).toMatchObject({ exitCode: 130 });
    const lines = await shows((all) => expect(all.at(-1)).toBe("Cancelled."));
    expect(lines.join()).not.toContain("░");
    expect(output().match(/\[\?25[hl]/g)).toEqual(["[?25l", "[?25h"]);
  });
});
