import { buildSync } from "esbuild";
import { launchChromium } from "../../support/chromium.js";
import { provideProgram } from "../../support/programs.js";
import { judge, median } from "../measure.js";

const FRAMES = 30;
const UPDATES = 5;
const ROUNDS = 3;

/** Runs in the page: a queue of which half is done. */
async function startQueue(size) {
  const slow = () => clock.sleep(200);
  const tasks = Array.from({ length: size }, (_, at) => [
    `job ${at}`,
    at < size / 2 ? () => at : slow,
  ]);
  const plan = createPlan({ concurrency: 8, tasks: Object.fromEntries(tasks) });
  window.run = plan.start({ clock });
  await run.task(`job ${size / 2 - 1}`).result();
  await clock.advance(1000);
}

/** Runs in the page: eight tasks end, and the view shows it. */
async function update() {
  const counts = document.querySelector(".pc-counts");
  const before = counts.textContent;
  await clock.advance(200);
  while (counts.textContent === before) await new Promise((resolve) => setTimeout(resolve, 50));
}

/** Runs in the page. Each frame jumps further than the table is high, and so draws every row anew. */
async function scrollThrough(frames) {
  const body = document.querySelector(".pc-table tbody");
  const frame = () => new Promise(requestAnimationFrame);
  let blank = 0;
  for (let at = 1; at <= frames; at++) {
    body.scrollTop = ((body.scrollHeight - body.clientHeight) * ((at * 7) % frames)) / frames;
    await frame();
    const { left, top } = body.getBoundingClientRect();
    if (!document.elementFromPoint(left + 20, top + 100).closest("tr")) blank++;
  }
  return blank;
}

/**
 * Runs in the page: how long 500 tasks take on the real clock. Each waits for ten short timers in a
 * row and reports its progress, so it loses whatever time the view keeps the thread for.
 */
async function timeRun(isWatched) {
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms / 2));
  const plan = plans.layers({ sleep }, 500);
  const start = performance.now();
  const run = plan.start();
  if (isWatched) show(run);
  await run.done;
  const took = performance.now() - start;
  if (isWatched && document.querySelectorAll(".pc-task").length !== 500)
    throw new Error("The graph was not drawn.");
  return took;
}

async function openPage(browser, script) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 760 } });
  await page.setContent('<!doctype html><main id="root"></main>');
  await page.addScriptTag({ content: script });
  return page;
}

/** The time of a run under the graph, the opening of the view included, over its time alone. */
async function measureWatching(browser, script) {
  const [alone, watched] = [[], []];
  while (watched.length < ROUNDS) {
    for (const times of [alone, watched]) {
      const page = await openPage(browser, script);
      times.push(await page.evaluate(timeRun, times === watched));
      await page.close();
    }
  }
  console.log(
    `500 tasks, ms: ${median(alone).toFixed(0)} alone, ${median(watched).toFixed(0)} under the graph`,
  );
  return median(watched) / median(alone);
}

async function measure(browser, script, size) {
  const page = await openPage(browser, script);
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const cpuOf = async (act) => {
    const read = async () =>
      (await session.send("Performance.getMetrics")).metrics.find(
        (it) => it.name === "TaskDuration",
      );
    const before = await read();
    await act();
    return ((await read()).value - before.value) * 1000;
  };

  await page.evaluate(startQueue, size);
  const open = await cpuOf(async () => {
    await page.evaluate(() => show(run));
    await page.locator(".pc-table-row").first().waitFor({ timeout: 0 });
  });
  const updates = [];
  while (updates.length < UPDATES) updates.push(await cpuOf(() => page.evaluate(update)));
  let blank;
  const scroll = await cpuOf(async () => {
    blank = await page.evaluate(scrollThrough, FRAMES);
  });
  await page.close();
  console.log(
    `${size.toLocaleString("en-US")} tasks, CPU ms: ${open.toFixed(0)} to open, ${median(updates).toFixed(0)} for an update, ${(scroll / FRAMES).toFixed(1)} for each frame scrolled`,
  );
  return { scroll, blank };
}

export default async function view() {
  const skip = provideProgram("chromium");
  if (skip) return console.log(skip);
  const { outputFiles } = buildSync({
    entryPoints: ["test/view/page.tsx"],
    bundle: true,
    write: false,
    define: { "process.env.NODE_ENV": '"production"' },
  });
  const browser = await launchChromium();
  try {
    const small = await measure(browser, outputFiles[0].text, 2000);
    const large = await measure(browser, outputFiles[0].text, 100_000);
    judge("cost of scrolling 100,000 tasks over 2,000", large.scroll / small.scroll, 1.5);
    judge("frames with a blank table", large.blank + small.blank, 0);
    const ratio = await measureWatching(browser, outputFiles[0].text);
    judge("time of 500 tasks under the graph over their time alone", ratio, 1.2);
  } finally {
    await browser.close();
  }
}
