import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Runs the project's `tsc`. Its errors are in `output`, so that a failing test shows them. */
export function compile(...args: string[]): { status: number | null; output: string } {
  const tsc = ["node_modules/typescript/bin/tsc", "--pretty", "false", ...args];
  const { status, stdout, stderr } = spawnSync(process.execPath, tsc, {
    cwd: root,
    encoding: "utf8",
  });
  return { status, output: stdout + stderr };
}
