/// <reference path="./fs-native-extensions.d.ts" />
import { existsSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { PlanError } from "../../index.js";

/** Takes the kernel's exclusive lock on an open file, and tells whether it was free. */
type TryLock = (descriptor: number) => boolean;

interface Addon {
  tryLock(descriptor: number, offset: number, length: number, isExclusive: boolean): void;
}

const PACKAGE = "fs-native-extensions";

/** Where the package may be installed for a program in this file, the nearest first. */
function* foldersNear(file: string): Generator<string> {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const own = join(folder, "node_modules", "planchart");
    if (existsSync(own)) {
      yield join(own, "node_modules", PACKAGE);
      // pnpm keeps a package's dependencies beside the target of its link.
      yield join(dirname(realpathSync(own)), PACKAGE);
    }
    yield join(folder, "node_modules", PACKAGE);
    if (folder === dirname(folder)) return;
  }
}

function findBinary(host: string, referrer: unknown): string | undefined {
  const isFile = referrer instanceof URL && referrer.protocol === "file:";
  const files = [isFile ? fileURLToPath(referrer) : undefined, process.argv[1]];
  return files
    .flatMap((file) => (file && existsSync(file) ? [...foldersNear(realpathSync(file))] : []))
    .map((folder) => join(folder, "prebuilds", host, `${PACKAGE}.node`))
    .find((binary) => existsSync(binary));
}

function tryLockOf(binary: string): TryLock {
  const addon = { exports: {} as Addon };
  process.dlopen(addon, binary);
  return (descriptor) => {
    try {
      addon.exports.tryLock(descriptor, 0, 0, true);
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EAGAIN") return false;
      throw error;
    }
  };
}

function refuse(host: string, cause: unknown): never {
  const message = [
    `\`fileStore\` cannot load the binary for ${host} of the package ${PACKAGE}, which takes its locks.`,
    "If this program is bundled, install that package beside the bundle.",
    `For a standalone build of Next.js, add "./node_modules/${PACKAGE}/prebuilds/**" to \`outputFileTracingIncludes\`.`,
    "On a host that it has no binary for, use `postgresStore`.",
  ].join(" ");
  throw new PlanError("invalid-plan", message, { cause });
}

/**
 * The package looks for its binary beside its own code, which a bundler moves, and on Alpine for one that
 * it does not ship. So the binary is then loaded from here. The one for Linux needs nothing that musl lacks.
 */
async function load(): Promise<TryLock> {
  const host = `${process.platform}-${process.arch}`;
  try {
    const { tryLock } = await import("fs-native-extensions");
    // A bundle that has failed to load it once may then give an empty module.
    if (typeof tryLock !== "function") throw new TypeError(`${PACKAGE} has no tryLock.`);
    return tryLock;
  } catch (cause) {
    const binary = findBinary(host, (cause as { referrer?: unknown }).referrer);
    if (!binary) refuse(host, cause);
    try {
      return tryLockOf(binary);
    } catch (error) {
      refuse(host, error);
    }
  }
}

let loading: Promise<TryLock> | undefined;

/** It is loaded on first use, so that a build which only imports the store needs no binary. */
export function loadTryLock(): Promise<TryLock> {
  loading ??= load();
  return loading;
}
