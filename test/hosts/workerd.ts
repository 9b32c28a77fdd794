import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { shared } from "../support/shared.js";

// The service "internet" is what a worker's `fetch` reaches. It allows nothing.
const configFor = (compatibilityDate) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")],
        compatibilityDate = "${compatibilityDate}",
        compatibilityFlags = ["nodejs_als"],
      )),
      (name = "internet", network = (allow = [])),
    ],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
  );`;

/** Bundles a worker, and serves it with real workerd on loopback. `log()` gives what it printed. */
export async function startWorkerd(entry, compatibilityDate) {
  const program = createRequire(join(await shared("tools"), "/"))("workerd").default;
  const folder = mkdtempSync(join(tmpdir(), "planchart-workerd-"));
  await build({
    entryPoints: [entry],
    outfile: join(folder, "worker.js"),
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker", "module"],
    external: ["node:async_hooks"],
  });
  writeFileSync(join(folder, "config.capnp"), configFor(compatibilityDate));

  const child = spawn(program, ["serve", "config.capnp", "--verbose", "--control-fd=3"], {
    cwd: folder,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const ended = once(child, "close").finally(() => rmSync(folder, { recursive: true }));
  let log = "";
  for (const output of [child.stdout, child.stderr]) output.on("data", (text) => (log += text));
  const { port } = await new Promise((resolve, reject) => {
    child.stdio[3].once("data", (line) => resolve(JSON.parse(line)));
    ended.then(() => reject(new Error(`workerd ended:\n${log}`)), reject);
  });
  return {
    url: `http://127.0.0.1:${port}`,
    log: () => log,
    close: () => child.kill("SIGKILL") && ended,
  };
}
