import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { freePort, HOST } from "./free-port.js";
import { findProgram } from "./programs.js";

const USER = "planchart";

/** Neither server runs as root, so root starts them as `nobody`. */
const account = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

function makeFolder() {
  const folder = mkdtempSync(join(tmpdir(), "planchart-postgres-"));
  if (account) chownSync(folder, account.uid, account.gid);
  return folder;
}

/** Starts a server, waits until it logs `ready`, and gives the function that ends it with SIGQUIT. */
function launch(program, flags, cwd, ready) {
  const env = { ...process.env, LC_ALL: "C" };
  const child = spawn(program, flags, {
    ...account,
    cwd,
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const quit = () => child.kill("SIGQUIT");
  process.once("exit", quit);
  child.once("exit", () => process.off("exit", quit));
  return new Promise((resolve, reject) => {
    let output = "";
    child.stderr.on("data", function read(text) {
      output += text;
      if (!output.includes(ready)) return;
      child.stderr.off("data", read).resume();
      resolve(async () => void (quit() && (await once(child, "exit"))));
    });
    child.once("error", reject);
    child.once("close", () => reject(new Error(`${program} ended:\n${output}`)));
  });
}

/**
 * A PostgreSQL server of its own, on a free loopback port. `connection` is for a `Pool`. With `durable`,
 * it syncs its writes to the disk, which only a power cut or a benchmark can tell.
 */
export async function startPostgres({ durable = false } = {}) {
  const program = realpathSync(findProgram("postgres"));
  const folder = makeFolder();
  const setUp = [
    "-D",
    folder,
    "-U",
    USER,
    "--auth=trust",
    "--no-sync",
    "--no-locale",
    "-E",
    "UTF8",
  ];
  await promisify(execFile)(join(dirname(program), "initdb"), setUp, { ...account, cwd: folder });
  const port = await freePort();
  const flags = ["-D", folder, "-h", HOST, "-p", String(port), "-k", ""];
  if (!durable) flags.push("-F");
  const start = () => launch(program, flags, folder, "ready to accept connections");
  let stop = await start();

  return {
    connection: { host: HOST, port, user: USER, database: "postgres" },
    /** Ends it with no checkpoint, so that it recovers as from a crash. */
    kill: () => stop(),
    /** Starts it again after `kill`, on the same port and files. */
    async revive() {
      stop = await start();
    },
    async close() {
      await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** A PgBouncer before that server, which lends one of two connections for each transaction. */
export async function startPgbouncer(server) {
  const folder = makeFolder();
  const port = await freePort();
  const settings = `[databases]
postgres = host=${server.host} port=${server.port} user=${server.user}
[pgbouncer]
listen_addr = ${HOST}
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
`;
  writeFileSync(join(folder, "pgbouncer.ini"), settings);
  const stop = await launch(findProgram("pgbouncer"), ["pgbouncer.ini"], folder, "process up");
  return {
    connection: { ...server, port },
    async close() {
      await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
