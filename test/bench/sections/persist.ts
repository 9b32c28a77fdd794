import { inOwnProcess, judge, loadBuilt, median, medianOf } from "../measure.js";

const TASKS = 20_000;

const RESULTS = {
  numbers: (at) => at,
  "1 kB strings": (at) => Buffer.alloc(1000, `${at} `).toString(),
  objects: (at) => ({
    url: `https://example.com/${at}`,
    headers: { status: 200, size: at },
    links: Array.from({ length: 10 }, (_, link) => `/${at}/${link}`),
  }),
};

const timeOf = (work) =>
  medianOf(7, () => {
    const began = performance.now();
    work();
    return performance.now() - began;
  });

async function measureText() {
  const { createPlan } = await loadBuilt("src/index.js");
  const { stringify } = await loadBuilt("src/persist/index.js");
  for (const [label, resultOf] of Object.entries(RESULTS)) {
    const define = (at) => ({ needs: at > 0 ? `t${at >> 1}` : [], run: () => resultOf(at) });
    const tasks = Array.from({ length: TASKS }, (_, at) => [`t${at}`, define(at)]);
    const run = createPlan({ tasks: Object.fromEntries(tasks) }).start();
    await run.done;
    const save = run.save();
    const [json, text] = [
      await timeOf(() => JSON.stringify(save)),
      await timeOf(() => stringify(save)),
    ];
    console.log(
      `a save of 20,000 ${label}: ${text.toFixed(0)} ms, and ${json.toFixed(0)} ms as JSON`,
    );
    judge("stringify against JSON.stringify", text / json, 10, "under");
  }
}

function measureCrawl() {
  const rounds = Array.from({ length: 3 }, () => ({
    bare: inOwnProcess("crawl", TASKS),
    stored: inOwnProcess("crawl", TASKS, "file"),
  }));
  const middle = (side, figure) => median(rounds.map((round) => round[side][figure]));
  const [bare, stored] = [middle("bare", "ms"), middle("stored", "ms")];
  console.log(
    `a crawl of 20,000: ${stored.toFixed(0)} ms on fileStore, ${bare.toFixed(0)} ms without`,
  );
  judge("time with a store against without", stored / bare, 2);
  judge("longest block, in ms", middle("stored", "block"), 50);
  judge(
    "bytes written against the final size",
    middle("stored", "written") / middle("stored", "size"),
    5,
  );
  const large = inOwnProcess("crawl", 10 * TASKS, "file");
  console.log(`a crawl of 200,000: ${large.ms.toFixed(0)} ms, ${(large.size / 1e6).toFixed(0)} MB`);
  judge("cost of a task at 200,000 against 20,000", large.ms / 10 / stored, 2);
}

export default async function persist() {
  await measureText();
  measureCrawl();
}
