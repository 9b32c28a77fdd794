import { createPlan } from "planchart";

/** A body that takes `ms` on the clock, reports its progress, and then calls `end`. */
export const worker =
  (clock) =>
  (ms, end = (_context): unknown => "ok") =>
  async (context) => {
    for (let step = 1; step <= 10; step++) {
      await clock.sleep(ms / 10, context.signal);
      context.progress(step / 10);
    }
    return end(context);
  };

/** A release pipeline with every kind of link, a retry and three limits. */
export function release(clock, { broken = false } = {}) {
  const work = worker(clock);
  const test = ({ attempt }) => {
    if (attempt > 1 && !broken) return { passed: 412, skipped: 3 };
    const cause = new Error("connect ECONNREFUSED 127.0.0.1:5432");
    throw Object.assign(new Error("3 of 412 tests failed", { cause }), { exitCode: 1 });
  };
  const build = (ms) => ({
    needs: "install",
    uses: { cpu: 1 },
    out: "bundles",
    run: work(ms, ({ name }) => ({ file: `${name}.tgz`, bytes: 481_203 })),
  });
  return createPlan({
    id: "release",
    concurrency: 4,
    resources: { cpu: 3, registry: { limit: 5, per: 10_000 } },
  })
    .task("checkout", work(700))
    .task("install", { needs: "checkout", uses: { registry: 2 }, run: work(1300) })
    .task("changelog", { needs: "checkout", run: work(900) })
    .task("test", {
      needs: "install",
      uses: { cpu: 1 },
      retry: { times: 2, delay: 400 },
      priority: 1,
      run: work(1800, test),
    })
    .task("build api", build(1600))
    .task("build web", build(4200))
    .task("build docs", { ...build(3000), priority: -1 })
    .task("typecheck", { needs: "install", uses: { cpu: 2 }, priority: -2, run: work(1000) })
    .task("upload", {
      needs: "changelog",
      in: "bundles",
      uses: { registry: 1 },
      run: async ({ stream }) => {
        for await (const _ of stream("bundles")) await clock.sleep(300);
      },
    })
    .task("deploy", { needs: ["test", "typecheck"], after: "upload", run: work(1200) });
}

/** Layers of 25 tasks, each of which needs two of the layer before. */
export function layers(clock, size = 500) {
  const work = worker(clock);
  const tasks = Array.from({ length: size }, (_, at) => {
    const above = at - (at % 25) - 25;
    const needs = above < 0 ? [] : [at, at + 1 + (at % 3)].map((it) => `step ${above + (it % 25)}`);
    return [`step ${at}`, { needs, run: work(100 + ((at * 37) % 11) * 40) }];
  });
  return createPlan({ id: "layers", concurrency: 12, tasks: Object.fromEntries(tasks) });
}
