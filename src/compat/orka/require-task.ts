/// <reference types="node" />
import { createRequire, isBuiltin } from "node:module";
import { resolve } from "node:path";

export const isMissingModule = (error: unknown): boolean =>
  (error as { code?: unknown } | undefined)?.code === "MODULE_NOT_FOUND";

/** The export of the file, or else the package, that has this name from the working directory. */
export function requireTask(name: string): unknown {
  // It would resolve to the working directory, and so run the program again.
  if (name === "") return undefined;
  const load = createRequire(resolve("package.json"));
  // A task called `stream` or `events` does not mean Node's module.
  for (const id of isBuiltin(name) ? [resolve(name)] : [resolve(name), name]) {
    let file: string;
    try {
      file = load.resolve(id);
    } catch (error) {
      if (isMissingModule(error)) continue;
      throw error;
    }
    const exported: unknown = load(file);
    return typeof exported === "function" ? exported : (exported as { default?: unknown })?.default;
  }
  return undefined;
}
