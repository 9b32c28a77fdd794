import { launchChromium } from "../../support/chromium.js";
import { provideProgram } from "../../support/programs.js";
import { makeGraph, SHAPES } from "../graphs.js";
import { judge, median } from "../measure.js";

/**
 * Runs in the page. Messages to itself are handled whenever the thread is free, so the longest gap
 * between two of them is the longest block.
 */
const MEASURE = `async ({ graph, cancelAfter }) => {
  const tasks = Object.fromEntries(graph.map(([name, needs]) => [name, { needs, run: async () => {} }]));
  const plan = planchart.createPlan({ tasks });
  plan.machine;
  const { port1, port2 } = new MessageChannel();
  const tick = () => new Promise((resolve) => { port1.onmessage = resolve; port2.postMessage(0); });
  await tick();
  let last = performance.now(), longest = 0, report;
  const run = plan.start();
  run.done.then((given) => { report = given; });
  const cancelMidway = () => (run.progress().done > 0 ? run.cancel() : setTimeout(cancelMidway));
  if (cancelAfter) setTimeout(cancelMidway);
  while (!report) {
    await tick();
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  }
  return { longest, status: report.status, done: Object.keys(report.results).length };
}`;

async function inFreshPage(browser, given) {
  const page = await browser.newPage();
  await page.addScriptTag({ path: "dist/planchart.min.js" });
  // Opening a page starts processes, which would take this one's core from it.
  await page.waitForTimeout(1000);
  const result = await page.evaluate(`(${MEASURE})(${JSON.stringify(given)})`);
  await page.close();
  return result;
}

export default async function browser() {
  const skip = provideProgram("chromium");
  if (skip) return console.log(skip);
  const chromium = await launchChromium();
  try {
    for (const shape of SHAPES) {
      const graph = makeGraph(shape, 5000);
      const blocks = [];
      while (blocks.length < 7) blocks.push((await inFreshPage(chromium, { graph })).longest);
      const { status, done } = await inFreshPage(chromium, { graph, cancelAfter: true });
      console.log(
        `${shape}, 5,000 tasks in a fresh page: at worst ${Math.max(...blocks).toFixed(0)} ms`,
      );
      judge("longest block in ms, median of 7 pages", median(blocks), 50, "under");
      judge(`tasks done when a timer left the run ${status}`, done, 5000, "under");
    }
  } finally {
    await chromium.close();
  }
}
