// Installs the development dependencies when they are missing or older than the lock file, so that
// each npm script works on a fresh clone.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const stamp = "node_modules/.planchart-lock";
const lock = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");

if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lock) {
  console.error("Installing dependencies…");
  // A script inherits the flags of the npm that runs it, such as those of `npm pack --dry-run`.
  const flags = "--include=dev --ignore-scripts --no-audit --no-fund --no-dry-run";
  const { status } = spawnSync(`npm ci ${flags}`, {
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, lock);
}
