/** Feeds tasks through an open plan, 100 at a time. Notes the heap and the pace at each tenth. */
export async function feedQueue(createPlan, total, keep) {
  const run = createPlan({
    open: true,
    keep,
    resources: { r: 50 },
    topics: { log: { history: 1 } },
  }).start();
  const tenths = [];
  let calls = 0;
  const definition = { uses: { r: 1 }, out: "log", timeout: 60_000, run: async () => calls++ };
  for (let tenth = 0; tenth < 10; tenth++) {
    const began = performance.now();
    for (let left = total / 10; left > 0; left--) {
      await run.room(100);
      run.add(definition);
    }
    await run.idle();
    const micros = ((performance.now() - began) * 10_000) / total;
    globalThis.gc();
    tenths.push({ micros, heap: process.memoryUsage().heapUsed });
  }
  run.close();
  return { tenths, calls, status: (await run.done).status };
}
