// What the core must do on every host. Each scenario gets the package, and gives plain data.

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const aborted = (signal) => new Promise((resolve) => signal.addEventListener("abort", resolve));
const range = (length) => Array.from({ length }, (_, at) => at);

export const SCENARIOS = {
  "results flow along needs": {
    expected: { a: 20, b: 21, c: 41 },
    run: ({ createPlan }) =>
      createPlan()
        .task("a", ({ input }) => input * 2)
        .task("b", { needs: "a", run: async ({ results }) => results.a + 1 })
        .task("c", { needs: ["a", "b"], run: ({ results }) => results.a + results.b })
        .run({ input: 10 }),
  },

  "a failed attempt is retried after its delay": {
    expected: { flaky: 3 },
    run: ({ createPlan }) =>
      createPlan()
        .task("flaky", {
          retry: { times: 2, delay: 5 },
          run: ({ attempt }) => (attempt < 3 ? Promise.reject(new Error("busy")) : attempt),
        })
        .run(),
  },

  "a timeout aborts the body": {
    expected: ["failed", "timeout"],
    async run({ createPlan }) {
      const plan = createPlan().task("slow", { timeout: 5, run: ({ signal }) => aborted(signal) });
      const { status, errors } = await plan.start().done;
      return [status, errors.slow.code];
    },
  },

  "a signal cancels the run, an aborted body's add throws, and a cleanup runs": {
    expected: ["cancelled", true, "cleaned"],
    async run({ createPlan }) {
      const controller = new AbortController();
      let thrown;
      async function work({ signal, add }) {
        setTimeout(() => controller.abort(), 0);
        await aborted(signal);
        try {
          add(() => {});
        } catch (error) {
          thrown = error;
        }
      }
      const { status, results } = await createPlan()
        .task("work", work)
        .task("clean", { after: "work", cleanup: true, run: () => "cleaned" })
        .start({ signal: controller.signal }).done;
      return [status, typeof thrown?.message === "string", results.clean];
    },
  },

  "concurrency and a rate hold": {
    expected: { peak: 2, done: 6 },
    async run({ createPlan }) {
      const seen = { peak: 0, done: 0 };
      let busy = 0;
      async function run() {
        seen.peak = Math.max(seen.peak, ++busy);
        await sleep(2);
        busy--;
        seen.done++;
      }
      const tasks = Object.fromEntries(range(6).map((at) => [`t${at}`, { uses: { api: 1 }, run }]));
      await createPlan({ concurrency: 2, resources: { api: { limit: 3, per: 20 } }, tasks }).run();
      return seen;
    },
  },

  "a stream gets every event": {
    expected: [0, 1, 2],
    async run({ createPlan }) {
      const events = [];
      await createPlan()
        .task("writer", {
          out: { each: "rows" },
          run: ({ publish }) => range(3).map((at) => publish("each", at)),
        })
        .task("reader", {
          in: "rows",
          async run({ stream }) {
            for await (const row of stream("rows")) events.push(row);
          },
        })
        .run();
      return events;
    },
  },

  "a deadlock is named": {
    expected: "deadlock",
    async run({ createPlan }) {
      const tasks = {
        a: { in: "b", run: ({ get }) => get("b") },
        b: { in: "a", run: ({ get }) => get("a") },
      };
      return Object.values((await createPlan({ tasks }).start().done).errors)[0].code;
    },
  },

  "a nested plan gives its results": {
    expected: { outer: { inner: 1 } },
    run: ({ createPlan }) =>
      createPlan()
        .task("outer", { run: createPlan().task("inner", () => 1) })
        .run(),
  },

  "2,000 instant tasks end": {
    expected: 2000,
    async run({ createPlan }) {
      const tasks = Object.fromEntries(range(2000).map((at) => [`t${at}`, async () => at]));
      return Object.keys(await createPlan({ concurrency: 4, tasks }).run()).length;
    },
  },

  "endless retries let a timer fire": {
    expected: "cancelled",
    async run({ createPlan }) {
      const run = createPlan()
        .task("hopeless", { retry: Infinity, run: () => Promise.reject(new Error("no")) })
        .start();
      setTimeout(() => run.cancel(), 5);
      return (await run.done).status;
    },
  },

  "a save is restored from its text": {
    expected: { calls: 1, sizes: [["a", 1]], message: "bad" },
    async run({ createPlan, parse, stringify }) {
      let calls = 0;
      const plan = createPlan()
        .task("sizes", () => new Map([["a", ++calls]]))
        .task("bad", { optional: true, run: () => Promise.reject(new TypeError("bad")) });
      const first = plan.start();
      await first.done;
      const { results, errors } = await plan.start({ restore: parse(stringify(first.save())) })
        .done;
      return { calls, sizes: [...results.sizes], message: errors.bad.message };
    },
  },
};

/** Needs `AsyncLocalStorage`, which not every host has. Gives the store that each job saw. */
export function storesSeenInSharedQueue({ createPlan }, AsyncLocalStorage) {
  const storage = new AsyncLocalStorage();
  const queue = createPlan({ open: true, concurrency: 1 }).start();
  const job = () => sleep(1).then(() => storage.getStore());
  const jobs = ["north", "south", "east"].map((name) => storage.run(name, () => queue.add(job)));
  queue.close();
  return Promise.all(jobs.map((handle) => handle.result()));
}
