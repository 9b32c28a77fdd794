import { appendFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createPool, type Pool } from "planchart";

export const PER_HOST = 2;

export interface Hosts {
  pool: Pool;
  /** Starts no request to a host for that long. */
  pause(host: string, ms: number): void;
}

/** A pool belongs to its process and is in no store, so its holds are kept in a file of their own. */
export function openHosts(folder: string): Hosts {
  const pool = createPool({ limit: PER_HOST, keyed: true });
  const file = join(folder, "holds.txt");
  mkdirSync(folder, { recursive: true });
  for (const line of existsSync(file) ? readFileSync(file, "utf8").split("\n") : []) {
    const [host = "", until] = line.split(" ");
    const left = Number(until) - Date.now();
    if (left > 0) pool.hold(left, host);
  }
  return {
    pool,
    pause(host, ms): void {
      pool.hold(ms, host);
      appendFileSync(file, `${host} ${Date.now() + ms}\n`);
    },
  };
}
