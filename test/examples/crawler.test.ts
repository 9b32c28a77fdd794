import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { PER_HOST } from "../../stories/crawler/hosts.js";
import { BUSY_PATH, PAGES, startSite } from "../../stories/crawler/site.js";
import { compilePrograms } from "../support/compile-programs.js";
import { currentTest, trackCurrentTest } from "../support/concurrent.js";

trackCurrentTest();

let program;
beforeAll(async () => {
  const programs = await compilePrograms(["stories/crawler/crawl.ts"]);
  program = programs.pathOf("crawl.ts");
  return programs.remove;
});

async function prepare(siteCount, retryAfter) {
  const sites = await Promise.all(Array.from({ length: siteCount }, () => startSite(retryAfter)));
  const folder = mkdtempSync(join(tmpdir(), "crawler-"));
  currentTest().onTestFinished(async () => {
    await Promise.all(sites.map((site) => site.close()));
    rmSync(folder, { recursive: true });
  });
  function crawl() {
    const child = spawn(process.execPath, [program, folder, ...sites.map(({ url }) => url.href)]);
    currentTest().onTestFinished(() => void child.kill("SIGKILL"));
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => {
        output += text;
      });
    }
    const ended = once(child, "close").then(([code]) => ({ code, output }));
    const prints = (text) => vi.waitFor(() => expect(output).toContain(text), 60_000);
    return { child, ended, prints };
  }
  return { sites: sites.map(({ stats }) => stats), crawl };
}

const EVERY_PATH = ["/", "/missing", ...Array.from({ length: PAGES }, (_, at) => `/${at}`)];
const pathsOf = ({ requests }) => requests.map(({ path }) => path).sort();

test.concurrent("it asks each host for two pages at a time, and for each page once unless refused", async () => {
  const { sites, crawl } = await prepare(2, 1);
  const { code, output } = await crawl().ended;
  expect(code).toBe(0);
  expect(output).toMatch(/43\/45 done, 2 failed, 2 retries\n.*\/missing failed: .* 404/);
  for (const site of sites) {
    expect(pathsOf(site)).toEqual([...EVERY_PATH, BUSY_PATH].sort());
    expect(site.mostAtOnce).toBe(PER_HOST);
  }
});

test.concurrent("after a kill it goes on where it was, and still heeds the Retry-After from before", async () => {
  const { sites, crawl } = await prepare(1, 3);
  const [site] = sites;
  const first = crawl();
  await first.prints("will retry");
  first.child.kill("SIGKILL");
  await first.ended;
  const before = site.requests.length;
  expect(before).toBeLessThan(PAGES);

  expect((await crawl().ended).code).toBe(0);
  expect(new Set(pathsOf(site))).toEqual(new Set(EVERY_PATH));
  // Only what was at work, or had just ended, is asked for again.
  expect(site.requests.length - EVERY_PATH.length).toBeLessThanOrEqual(1 + 2 * PER_HOST);
  // Requests that were on their way at the 429 are the only ones in the pause.
  const inPause = site.requests.filter(
    ({ at }) => at > site.refusedAt && at < site.refusedAt + 2990,
  );
  expect(inPause.length).toBeLessThan(PER_HOST);

  const after = site.requests.length;
  expect((await crawl().ended).output).toContain("22/23 done");
  expect(site.requests).toHaveLength(after);
});
