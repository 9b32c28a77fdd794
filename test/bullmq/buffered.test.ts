import { createPlan, createPool } from "planchart";
import { describe, expect, test } from "vitest";
import { collect } from "../support/harness.js";
import {
  aborted,
  error,
  gate,
  many,
  noRedis,
  sharedRedis,
  testQueue,
  until,
} from "./test-queue.js";

const numbers = Array.from({ length: 20 }, (_, at) => at);

/** A plan whose task `source` publishes `numbers` through a buffer of 3. */
const source = (onPublished = (_) => {}) =>
  createPlan({ grace: 60_000, topics: { rows: { buffer: 3 } } }).task("source", {
    out: { n: "rows" },
    async run({ publish }) {
      for (const number of numbers) {
        await publish("n", number);
        onPublished(number);
      }
    },
  });

const reader = { in: "rows", run: ({ stream }) => collect(stream("rows")) };

describe.skipIf(noRedis)("a buffered topic on workers", () => {
  const redis = sharedRedis();

  test.each([
    ["both sides remote", undefined],
    ["a local publisher", ["early", "late"]],
    ["local readers", ["source"]],
  ])("holds its publisher back, and gives each reader every event once: %s", async (_, tasks) => {
    const go = gate();
    const published = [];
    const plan = source((number) => published.push(number))
      .task("early", reader)
      .task("gate", () => go.promise)
      .task("late", { ...reader, needs: "gate" });
    const executor = { tasks: tasks ?? ["source", "early", "late"] };
    const run = testQueue(redis).start(plan, { executor });
    await until(() => published.length >= 3 && run.explain("source").text.includes('"rows"'));
    expect(published).toEqual([0, 1, 2]);
    go.resolve();
    expect((await run.done).results).toMatchObject({ early: numbers, late: numbers });
  });

  test("has a reader that is lost go on with its unfinished event, and repeat no output", async () => {
    const env = testQueue(redis);
    const stuck = gate();
    const finished = [];
    const planOf = (stopsAt) =>
      source()
        .task("double", {
          in: "rows",
          out: { n: "ticks" },
          async run({ stream, publish, signal }) {
            for await (const number of stream("rows")) {
              publish("n", "tick");
              if (number === stopsAt) throw await (stuck.resolve() ?? aborted(signal));
              finished.push(number);
            }
          },
        })
        .task("list", { in: "ticks", run: ({ stream }) => collect(stream("ticks")) });
    const worker = env.worker(planOf(7));
    const run = planOf().start({ executor: env.executor({ tasks: ["source", "double"] }) });
    await stuck.promise;
    await worker.close({ wait: 0 });
    env.worker(planOf());
    const { results } = await run.done;
    expect([finished, results.list.length]).toEqual([numbers, numbers.length]);
  });

  test("has a loader that is lost get the batch again that it had not committed", async () => {
    const env = testQueue(redis);
    const stuck = gate();
    const loaded = [];
    const planOf = (stopsAt) =>
      source().task("loader", {
        in: "rows",
        async run({ stream, checkpoint, resumeFrom, signal }) {
          checkpoint(resumeFrom);
          const batch = [];
          for await (const number of stream("rows")) {
            if (number === stopsAt) throw await (stuck.resolve() ?? aborted(signal));
            if (batch.push(number) < 5) continue;
            loaded.push(...batch.splice(0));
            checkpoint(number);
          }
        },
      });
    const worker = env.worker(planOf(13));
    const run = planOf().start({ executor: env.executor({ tasks: ["loader"] }) });
    await stuck.promise;
    await worker.close({ wait: 0 });
    env.worker(planOf());
    const { tasks } = await run.done;
    expect([loaded, tasks.loader.missed]).toEqual([numbers, undefined]);
  });

  test("has a retried reader go on with its unfinished event", async () => {
    const finished = [];
    const plan = source().task("flaky", {
      in: "rows",
      retry: 1,
      async run({ stream, attempt }) {
        for await (const number of stream("rows")) {
          if (number === 7 && attempt === 1) throw new Error("again");
          finished.push(number);
        }
      },
    });
    expect([(await testQueue(redis).start(plan).done).status, finished]).toEqual(["done", numbers]);
  });

  test("loses no event that is on its way as a stream is left, and allows one stream", async () => {
    const plan = source().task("reader", {
      in: "rows",
      async run({ stream }) {
        const left = stream("rows");
        const first = await left.next();
        expect(() => stream("rows")).toThrow('only one stream of the buffered topic "rows"');
        void left.next();
        await left.return();
        return [first.value, ...(await collect(stream("rows")))];
      },
    });
    expect((await testQueue(redis).start(plan).done).results.reader).toEqual(numbers);
  });

  test("finds a publisher that waits for a reader which waits for it", async () => {
    const plan = source().task("reader", { ...reader, needs: "source" });
    expect((await testQueue(redis).start(plan).done).errors.source).toEqual(
      error("deadlock", /"reader"/),
    );
  });

  test("gives every event to a reader whose run is taken over", async () => {
    const env = testQueue(redis);
    const stuck = gate();
    let calls = 0;
    const plan = source().task("reader", {
      in: "rows",
      async run({ stream, signal }) {
        const [call, seen] = [++calls, []];
        for await (const number of stream("rows")) {
          if (seen.push(number) === 8 && call === 1) await (stuck.resolve() ?? aborted(signal));
        }
        return seen;
      },
    });
    env.start(plan, { executor: { runId: "r" }, worker: { concurrency: 3 } });
    await stuck.promise;
    const results = await plan.run({ executor: env.executor({ runId: "r" }) });
    expect([results.reader, calls]).toEqual([numbers, 2]);
  });
});

describe.skipIf(noRedis)("a keyed pool", () => {
  const redis = sharedRedis();

  test("holds across runs whose bodies are on workers", async () => {
    const env = testQueue(redis);
    const busy = { a: 0, b: 0 };
    let peak = 0;
    const run = async ({ input }) => {
      peak = Math.max(peak, ++busy[input]);
      await redis.client.ping();
      busy[input]--;
    };
    const host = createPool({ limit: 2, keyed: true });
    const uses = { host: { key: ({ input }) => input } };
    const plan = createPlan({ resources: { host }, tasks: many(10, { uses, run }) });
    env.worker(plan, { concurrency: 20 });
    const executor = env.executor();
    await Promise.all(["a", "a", "b"].map((input) => plan.run({ input, executor })));
    expect([peak, host.used]).toEqual([2, 0]);
  });
});
