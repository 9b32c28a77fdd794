import { createPlan, createPool } from "planchart";

/** A body that takes `ms` on the clock, reports its progress, and then calls `end`. */
export const timedBodies =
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
  const work = timedBodies(clock);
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
  const work = timedBodies(clock);
  const tasks = Array.from({ length: size }, (_, at) => {
    const above = at - (at % 25) - 25;
    const needs = above < 0 ? [] : [at, at + 1 + (at % 3)].map((it) => `step ${above + (it % 25)}`);
    return [`step ${at}`, { needs, run: work(100 + ((at * 37) % 11) * 40) }];
  });
  return createPlan({ id: "layers", concurrency: 12, tasks: Object.fromEntries(tasks) });
}

export const HOSTILE = [
  '<img src=x onerror="window.hacked=1">',
  "</style><script>window.hacked=1</script>",
  "__proto__",
  "constructor",
  '"] , * { color: red }',
  "report\u202egpj.exe\n",
  "W".repeat(5000),
  "数据 🚀 שלום",
];

/** Markup and awkward text wherever a user's text can go. The first task fails with markup. */
export function hostile(clock) {
  const [markup, ...names] = HOSTILE;
  const topic = `<b>${"topic ".repeat(50)}</b>`;
  const resource = `<i>${"resource ".repeat(50)}</i>`;
  let plan = createPlan({ id: HOSTILE[1].repeat(9), resources: { [resource]: 2 } }).task(markup, {
    optional: true,
    run: () => Promise.reject(new Error(markup + "x".repeat(300))),
  });
  for (const name of names) {
    const run = timedBodies(clock)(1000, () => ({ [markup]: name }));
    plan = plan.task(name, { after: markup, out: topic, uses: { [resource]: 1 }, run });
  }
  return plan;
}

/** A page that reads a cache first, and demands its lazy fallback only on a miss. */
export function pageLoad(clock) {
  const work = timedBodies(clock);
  const miss = () => Promise.reject(new Error("Not in the cache"));
  return createPlan({ id: "page load", topics: { clicks: { external: true } } })
    .task("session", work(300))
    .task("cache", { out: { result: "article", error: "miss" }, run: work(200, miss) })
    .task("network", { after: "miss", out: "article", run: work(900) })
    .task("avatar", { lazy: true, needs: "session", run: work(400) })
    .task("comments", { lazy: true, run: work(400) })
    .task("render", {
      needs: "session",
      in: ["article", "avatar", "comments", "clicks"],
      run: async ({ get }) => [await get("avatar"), await get("article")],
    });
}

const TABLES = "users orders items events refunds stock prices ads geo rates".split(" ");
const STAGES = ["extract", "clean", "join", "aggregate", "check", "publish"];

/** Six stages for each of some tables, with links across the tables. */
export function warehouse(clock, size = 10) {
  const work = timedBodies(clock);
  const tables = Array.from(
    { length: size },
    (_, at) => `${TABLES[at % 10]}${at < 10 ? "" : ` ${Math.floor(at / 10)}`}`,
  );
  const nameOf = (stage, table) => `${STAGES[stage]} ${tables[table % size]}`;
  const tasks = STAGES.flatMap((_, stage) =>
    tables.map((_, table) => {
      const sources = stage === 0 ? [] : stage % 2 ? [table] : [table, table + 1 + (table % 3)];
      const task = {
        needs: sources.map((source) => nameOf(stage - 1, source)),
        uses: stage === 0 || stage === 5 ? { db: 1 } : {},
        run: work(1000 + ((stage * 7 + table * 5) % 9) * 300),
      };
      return [nameOf(stage, table), task];
    }),
  );
  const limits = { concurrency: 6, resources: { db: 4 } };
  return createPlan({ id: "warehouse", ...limits, tasks: Object.fromEntries(tasks) });
}

/** Unlinked tasks, eight at a time. One in 25 fails its first attempt, and one in 50 its second too. */
export function queue(clock, size = 300) {
  const work = timedBodies(clock);
  const tasks = Array.from({ length: size }, (_, at) => {
    const end = ({ attempt }) => {
      if (at % (25 * attempt) === 7) throw new Error("503 Service Unavailable");
    };
    return [`photo-${at}.jpg`, { retry: 1, run: work(400 + ((at * 37) % 11) * 100, end) }];
  });
  const options = { id: "uploads", concurrency: 8, onFailure: "continue" } as const;
  return createPlan({ ...options, tasks: Object.fromEntries(tasks) });
}

/** Two nested plans that run side by side, one that comes later, and a body that adds 30 tasks. */
export function nested(clock) {
  const work = timedBodies(clock);
  const service = (ms) =>
    createPlan({ id: "service", concurrency: 2 })
      .task("compile", work(ms))
      .task("unit tests", { needs: "compile", run: work(2 * ms) })
      .task("image", { needs: "compile", run: work(ms) })
      .task("push", { needs: ["unit tests", "image"], run: work(ms) });
  const addPages = ({ add }) => {
    for (let page = 1; page <= 30; page++)
      add(`page ${page}`, { uses: { cpu: 1 }, run: work(500) });
  };
  return createPlan({ id: "platform", resources: { cpu: 3 } })
    .task("checkout", work(500))
    .task("api", { needs: "checkout", run: service(1000) })
    .task("web", { needs: "checkout", run: service(2000) })
    .task("docs", { needs: "checkout", run: work(500, addPages) })
    .task("gateway", { needs: ["api", "web"], run: service(500) })
    .task("announce", { needs: ["gateway", "docs"], run: work(500) });
}

/** Seven tasks, of which the payment fails. Three are then undone, and one of those undos fails. */
export function trip(clock) {
  const work = timedBodies(clock);
  const fail = (message) => () => Promise.reject(new Error(message));
  const undo = () => clock.sleep(600);
  return createPlan({ id: "trip" })
    .task("search", work(500))
    .task("flight", { needs: "search", run: work(1000), undo })
    .task("hotel", { needs: "flight", run: work(500), undo })
    .task("car", {
      needs: "search",
      run: work(800),
      undo: () => clock.sleep(300).then(fail("No refund")),
    })
    .task("payment", { needs: ["hotel", "car"], run: work(500, fail("Card declined")) })
    .task("tickets", { needs: "payment", run: work(500) })
    .task("email", { needs: "payment", run: work(500) });
}

/** Pages of six hosts, two at a time from each, and a pool of which another run holds a part. */
export function crawl(clock, db = createPool({ limit: 4 })) {
  const work = timedBodies(clock);
  const other = createPlan({ resources: { db } }).task("backup", {
    uses: { db: 2 },
    run: work(1000),
  });
  other.start({ clock });
  const pages = Array.from({ length: 6 }, (_, host) =>
    Array.from({ length: host < 2 ? 10 : 1 }, (_, page) => {
      const key = `${"abcdef"[host]}.example`;
      return [`${key}/${page}`, { uses: { host: { key } }, run: work(2000) }];
    }),
  ).flat();
  const resources = { host: { limit: 2, keyed: true }, db };
  const index = { uses: { db: 1 }, run: work(5000) };
  return createPlan({ id: "crawl", resources, tasks: { ...Object.fromEntries(pages), index } });
}
