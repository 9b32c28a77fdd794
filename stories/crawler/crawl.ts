// The crawler. Start it again with the same arguments, and it goes on where it was.
import { join } from "node:path";
import { openRun } from "planchart/persist";
import { fileStore } from "planchart/persist/node";
import { showRun } from "planchart/terminal";
import { openHosts } from "./hosts.js";
import { createCrawlPlan } from "./plan.js";

const [folder, ...addresses] = process.argv.slice(2);
const isWebAddress = (text: string): boolean => /^https?:/.test(text) && URL.canParse(text);
if (!folder || addresses.length === 0 || !addresses.every(isWebAddress)) {
  console.error(
    "Usage: crawl.ts FOLDER URL…\n\nCrawls those sites, and keeps its place in FOLDER.",
  );
  process.exit(2);
}

const run = await openRun(createCrawlPlan(openHosts(folder)), {
  store: fileStore(join(folder, "runs")),
  key: "crawl",
  input: { seeds: addresses.map((address) => new URL(address).href) },
  onWait: () => console.error("Waiting for another crawler that uses this folder…"),
});
showRun(run);
if ((await run.done).status !== "done") process.exitCode = 1;
