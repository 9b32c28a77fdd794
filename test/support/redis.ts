import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";
import { freePort, HOST } from "./free-port.js";
import { findProgram } from "./programs.js";

function launch(flags) {
  const child = spawn(findProgram("redis"), flags, { stdio: ["ignore", "pipe", "inherit"] });
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  child.once("exit", () => process.off("exit", kill));
  return new Promise((resolve, reject) => {
    let output = "";
    child.stdout.on("data", (text) => {
      output += text;
      if (output.includes("Ready to accept connections")) resolve(child);
    });
    child.once("error", reject);
    child.once("close", () => reject(new Error(`redis-server ended:\n${output}`)));
  });
}

/**
 * A Redis server of its own, on a free loopback port. With `durable`, it keeps an append-only file.
 * `flags` are further arguments for `redis-server`.
 */
export async function startRedis({ durable = false, flags: further = [] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "planchart-redis-"));
  const port = await freePort();
  const flags = ["--bind", HOST, "--port", String(port), "--dir", folder, "--save", ""];
  flags.push(...further);
  if (durable) flags.push("--appendonly", "yes", "--appendfsync", "always");
  let child = await launch(flags);
  const connection = { host: HOST, port };
  const client = new Redis({ ...connection, maxRetriesPerRequest: null, retryStrategy: () => 50 });
  client.on("error", () => {});

  async function kill() {
    if (child.kill("SIGKILL")) await once(child, "exit");
  }

  return {
    connection,
    client,
    kill,
    /** Starts it again after `kill`, on the same port and files. */
    async revive() {
      child = await launch(flags);
    },
    async close() {
      client.disconnect();
      await kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
