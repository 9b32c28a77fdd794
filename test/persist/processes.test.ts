import { execFileSync, spawn } from "node:child_process";
import { on, once } from "node:events";
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { compilePrograms } from "../support/compile-programs.js";
import { temporaryFolder } from "./temporary-folder.js";

let program;
beforeAll(async () => {
  const { pathOf, remove } = await compilePrograms(["test/persist/opened-program.ts"]);
  program = pathOf("opened-program.ts");
  return remove;
});

function setUp() {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "calls"), "");

  function start(options = {}, prefix = []) {
    const [command, ...args] = [
      ...prefix,
      process.execPath,
      program,
      folder,
      JSON.stringify(options),
    ];
    const child = spawn(command, args, { stdio: ["ignore", "inherit", "inherit", "ipc"] });
    const exit = once(child, "exit");
    const messages = on(child, "message");
    const kill = () => child.kill("SIGKILL") && exit;
    onTestFinished(async () => void (await kill()));
    return { child, exit, kill, next: async () => (await messages.next()).value[0] };
  }

  /** What the program says last, once it has exited by itself. */
  async function finish(options = {}) {
    const { next, exit } = start(options);
    const message = await next();
    expect(await exit).toEqual([0, null]);
    return message;
  }

  async function killAt(stopAt, options = {}) {
    const { next, kill } = start({ ...options, stopAt });
    expect(await next()).toBe("stopped");
    await kill();
  }

  const calls = () => readFileSync(join(folder, "calls"), "utf8").split("\n").slice(0, -1);
  return { folder, start, finish, killAt, calls };
}

test("after SIGKILL only the body that was at work runs again, and an ended run stays ended", async () => {
  const { folder, finish, killAt, calls } = setUp();
  await killAt("charge");
  expect([await finish({ wait: false }), await finish()]).toEqual(["done 3", "done 3"]);
  expect(calls()).toEqual(["reserve", "charge", "charge", "ship"]);
  expect(readdirSync(join(folder, "runs"))).toHaveLength(1);
});

test("a run that is killed while it undoes goes on undoing, and ships nothing", async () => {
  const { finish, killAt, calls } = setUp();
  await killAt("undo charge", { fails: "ship" });
  await killAt("undo reserve");
  expect(await finish()).toMatch("failed");
  expect(calls().slice(2).join()).toBe("ship,undo charge,undo charge,undo reserve,undo reserve");
});

test("a crawl that is killed again and again repeats few pages, and misses none", async () => {
  const { finish, killAt, calls } = setUp();
  for (const page of ["300", "900", "1600"]) await killAt(page, { plan: "crawl" });
  expect(await finish({ plan: "crawl" })).toBe("done 2000");
  expect(new Set(calls()).size).toBe(2000);
  expect(calls().length - 2000).toBeLessThanOrEqual(3 * (8 + 100));
});

test("a second process waits while the owner lives, even stopped, and takes over when it dies", async () => {
  const { start, finish, calls } = setUp();
  const first = start({ stopAt: "charge" });
  await first.next();
  first.child.kill("SIGSTOP");
  const second = start();
  expect(await second.next()).toBe("waiting");
  expect(await finish({ wait: false })).toBe("refused: locked");
  expect(calls()).toEqual(["reserve", "charge"]);
  await first.kill();
  expect(await second.next()).toBe("done 3");
  expect(calls()).toEqual(["reserve", "charge", "charge", "ship"]);
});

test("processes that start together run each body once", async () => {
  const { start, calls } = setUp();
  const exits = await Promise.all([1, 2, 3, 4].map(() => start().exit));
  expect([exits.join(" "), calls()]).toEqual(["0, 0, 0, 0,", ["reserve", "charge", "ship"]]);
});

// A limit on the size of files makes a write stop halfway, as a full disk does.
test.runIf(process.platform === "linux")(
  "a full disk holds the run until there is room",
  async () => {
    const { start, finish, calls } = setUp();
    const { child, next, exit } = start({}, ["prlimit", "--fsize=2000:unlimited"]);
    expect(await next()).toMatch(/^held: .*EFBIG/);
    expect(calls()).not.toContain("ship");
    execFileSync("prlimit", ["--pid", `${child.pid}`, "--fsize=unlimited"]);
    expect(await next()).toBe("done 3");
    await exit;
    expect([await finish(), calls()]).toEqual(["done 3", ["reserve", "charge", "ship"]]);
  },
);

test("a read-only folder is refused before any body runs", async () => {
  const { folder, finish, calls } = setUp();
  mkdirSync(join(folder, "runs"), { mode: 0o555 });
  chmodSync(folder, 0o755);
  // Permissions do not bind root.
  const user = process.getuid() === 0 ? 65534 : undefined;
  expect([await finish({ user }), calls()]).toEqual(["refused: EACCES", []]);
});
