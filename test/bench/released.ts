import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** The commit of version 0.2.0, against which some targets are set. */
const COMMIT = "05157a2";

/** The folder of that version, built from the git history on first use, with today's dependencies. */
export function releasedPackage(): string {
  const folder = resolve(".cache", `released-${COMMIT}`);
  const stamp = join(folder, "built");
  if (existsSync(stamp)) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const input = execFileSync("git", ["archive", COMMIT], { maxBuffer: 2 ** 28 });
  execFileSync("tar", ["-x", "-C", folder], { input });
  symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
  execFileSync(process.execPath, [".scripts/build.mjs"], { cwd: folder, stdio: ["ignore", 2, 2] });
  writeFileSync(stamp, "");
  return folder;
}
