import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { shared } from "../support/shared.js";

/** An empty project in which `planchart` is the built package. */
export async function createConsumer() {
  const built = await shared("build");
  const folder = mkdtempSync(join(tmpdir(), "planchart-consumer-"));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(built, join(folder, "node_modules/planchart"), "junction");
  return { folder, remove: () => rmSync(folder, { recursive: true, force: true }) };
}
