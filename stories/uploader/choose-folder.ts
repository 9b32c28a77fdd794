import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

export interface Folder {
  path: string;
  /** Names to leave out, at any depth. */
  ignored: ReadonlySet<string>;
}

const GENERATED = ["node_modules", ".git", ".cache", "dist", "coverage", "storybook-static"];

/** All of the folder that was asked for, or else the project's own files. */
export function chooseFolder(argument: string | undefined): Folder {
  if (argument === undefined) {
    const project = fileURLToPath(new URL("../..", import.meta.url));
    return { path: resolve(project), ignored: new Set(GENERATED) };
  }
  // npm runs a script in the project's root, and tells it where the command was typed.
  return { path: resolve(process.env.INIT_CWD ?? ".", argument), ignored: new Set() };
}
