import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { promisify } from "node:util";
import { listen } from "../../parts/listen.js";

const HOST = "127.0.0.1";
const DEBIAN_POSTGRES = "/usr/lib/postgresql";

/** PostgreSQL does not run as root, so root starts it as `nobody`. */
const account = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

export interface Server<Connection> {
  readonly connection: Connection;
  /** Ends it, and deletes its data. */
  close(): Promise<void>;
}

function findProgram(command: string, setting: string, aptPackage: string): string {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const folders = (process.env.PATH ?? "")
    .split(delimiter)
    .concat(versions.map((version) => join(DEBIAN_POSTGRES, version, "bin")));
  const path = process.env[setting] || folders.map((it) => join(it, command)).find(existsSync);
  if (path) return path;
  const advice = `Install it (sudo apt-get install ${aptPackage}), or set ${setting} to its path.`;
  throw new Error(`The order service needs ${command}. ${advice}`);
}

async function freePort(): Promise<number> {
  const server = await listen(() => {});
  await server.close();
  return Number(server.url.port);
}

function makeFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "planchart-orders-"));
  if (account) chownSync(folder, account.uid, account.gid);
  return folder;
}

/** Starts a server, and once it is ready gives the function that ends it. */
function launch(program: string, flags: string[], cwd: string): Promise<() => Promise<void>> {
  // In a process group of its own it does not get Ctrl-C, and so outlasts the replicas.
  const env = { ...process.env, LC_ALL: "C" };
  const child = spawn(program, flags, { ...account, cwd, env, detached: true });
  const interrupt = (): boolean => child.kill("SIGINT");
  process.once("exit", interrupt);
  async function close(): Promise<void> {
    if (interrupt()) await once(child, "exit");
    rmSync(cwd, { recursive: true, force: true });
  }
  return new Promise((resolve, reject) => {
    let output = "";
    const read = (text: Buffer): void => {
      output = (output + text).slice(-4000);
      if (/ready to accept connections/i.test(output)) resolve(close);
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.once("error", reject);
    child.once("close", () => reject(new Error(`${program} ended:\n${output}`)));
  });
}

export async function startRedis(): Promise<Server<{ host: string; port: number }>> {
  const program = findProgram("redis-server", "REDIS_SERVER_PATH", "redis-server");
  const port = await freePort();
  const flags = ["--bind", HOST, "--port", String(port), "--save", ""];
  return { connection: { host: HOST, port }, close: await launch(program, flags, makeFolder()) };
}

export async function startPostgres(): Promise<Server<{ connectionString: string }>> {
  const program = realpathSync(findProgram("postgres", "POSTGRES_PATH", "postgresql"));
  const cwd = makeFolder();
  const setUp = ["-D", cwd, "-U", "orders", "-A", "trust", "-E", "UTF8", "-N", "--no-locale"];
  await promisify(execFile)(join(dirname(program), "initdb"), setUp, { ...account, cwd });
  const port = await freePort();
  const close = await launch(program, ["-D", cwd, "-h", HOST, "-p", String(port), "-k", ""], cwd);
  return { connection: { connectionString: `postgres://orders@${HOST}:${port}/postgres` }, close };
}
