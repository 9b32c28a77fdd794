import { spawnSync } from "node:child_process";
import { accessSync, constants, existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Debian keeps the programs of each version of PostgreSQL in a folder that is not on PATH. */
function postgresFolders(root = "/usr/lib/postgresql") {
  const versions = existsSync(root) ? readdirSync(root) : [];
  return versions.sort((a, b) => b - a).map((version) => join(root, version, "bin"));
}

/** The programs that some suites need: the setting that names each, its commands, and its package. */
export const PROGRAMS = {
  chromium: {
    suite: "browser",
    setting: "CHROMIUM_PATH",
    // The headless shell opens a page in a sixth of the processor time that the full browser takes.
    commands: ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"],
    aptPackage: "chromium-headless-shell",
  },
  // The headless shell has no back/forward cache.
  fullChromium: {
    suite: "back/forward cache",
    setting: "FULL_CHROMIUM_PATH",
    commands: ["chromium", "chromium-browser", "google-chrome"],
    aptPackage: "chromium",
  },
  redis: {
    suite: "workers",
    setting: "REDIS_SERVER_PATH",
    commands: ["redis-server"],
    aptPackage: "redis-server",
  },
  postgres: {
    suite: "PostgreSQL",
    setting: "POSTGRES_PATH",
    commands: ["postgres"],
    otherFolders: postgresFolders,
    aptPackage: "postgresql",
  },
  pgbouncer: {
    suite: "pooler",
    setting: "PGBOUNCER_PATH",
    commands: ["pgbouncer"],
    otherFolders: () => ["/usr/sbin"],
    aptPackage: "pgbouncer",
  },
};

function canRun(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The path of a program, from its setting or else from PATH. */
export function findProgram(name) {
  const { setting, commands, otherFolders } = PROGRAMS[name];
  const named = process.env[setting];
  if (named && !canRun(named)) throw new Error(`${setting} is ${named}, which cannot be run.`);
  const folders = [...(process.env.PATH ?? "").split(delimiter), ...(otherFolders?.() ?? [])];
  return named || commands.flatMap((it) => folders.map((folder) => join(folder, it))).find(canRun);
}

function installWithApt(aptPackage) {
  console.error(`Installing ${aptPackage} with apt…`);
  const options = {
    stdio: ["ignore", "ignore", 2],
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
  };
  spawnSync("apt-get", ["update"], options);
  spawnSync("apt-get", ["install", "-y", "--no-install-recommends", aptPackage], options);
}

/** Finds a program, installing it as root. If it is missing, says which suite is skipped, and why. */
export function provideProgram(name) {
  const { suite, setting, aptPackage } = PROGRAMS[name];
  if (!findProgram(name) && process.getuid?.() === 0) installWithApt(aptPackage);
  if (findProgram(name)) return undefined;
  const advice = `Install it (sudo apt-get install ${aptPackage}), or set ${setting} to its path.`;
  if (process.env.CI === "true") throw new Error(`The ${suite} suite needs ${name}. ${advice}`);
  return `SKIPPED: the ${suite} suite, because ${name} was not found. ${advice}`;
}
