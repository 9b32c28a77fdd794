// Crawls two sites of its own, kills the crawler halfway, and starts it again. Read plan.ts first.
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PAGES, startSite } from "./site.js";

const sites = await Promise.all([startSite(), startSite()]);
const folder = await mkdtemp(join(tmpdir(), "crawl-"));
const startCrawler = (): ChildProcess =>
  fork(new URL("crawl.ts", import.meta.url), [folder, ...sites.map(({ url }) => url.href)]);
const requestCount = (): number => sites.flatMap(({ stats }) => stats.requests).length;

try {
  const first = startCrawler();
  const hasExited = once(first, "exit");
  while (requestCount() < PAGES + 8 && first.exitCode === null) await sleep(10);
  first.kill("SIGKILL");
  await hasExited;
  console.log(`\nKilled the crawler after ${requestCount()} requests. Starting it again.\n`);

  const [code] = await once(startCrawler(), "exit");
  process.exitCode = code ?? 1;
  console.log();
  for (const { url, stats } of sites) {
    const paths = new Set(stats.requests.map(({ path }) => path));
    const counts = `${stats.requests.length} requests for ${paths.size} addresses`;
    console.log(`${url.host} got ${counts}, at most ${stats.mostAtOnce} at once.`);
  }
} finally {
  await Promise.all([...sites.map((site) => site.close()), rm(folder, { recursive: true })]);
}
