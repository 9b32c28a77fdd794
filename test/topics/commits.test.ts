import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { launchers } from "../calls/shop.js";
import { collect, createHarness } from "../support/harness.js";
import { pipeline, upTo } from "./pipeline.js";

const STAGES = ["extract", "transform", "load"];
const distinct = (rows) => [...new Set(rows)].sort((a, b) => a - b);
/** A later call of the middle stage, which has no checkpoint, counts what earlier calls had finished. */
const missedIn = ({ tasks }) => tasks.load.missed ?? [];
const sum = async ({ stream }) => (await collect(stream("rows"))).reduce((a, b) => a + b, 0);

/** A pipeline of 60 rows, each of whose loads takes 10 ms. */
function setUp(fields = {}) {
  const harness = createHarness();
  const loaded = [];
  const load = async (batch, signal) => {
    await harness.clock.sleep(10, signal);
    loaded.push(...batch);
  };
  const plan = pipeline({ rows: 60, batchSize: 7, buffer: 5, load, ...fields });
  return { ...harness, loaded, plan };
}

describe("every row of a pipeline arrives", () => {
  test.each(STAGES.flatMap((stage) => [0, 3, 31].map((at) => [stage, at])))(
    "when %s fails at row %i and is retried",
    async (stage, at) => {
      let hasFailed = false;
      const onRow = ({ name, row }) => {
        if (hasFailed || name !== stage || row !== at) return;
        hasFailed = true;
        throw new Error("blip");
      };
      const { run, plan, loaded } = setUp({ onRow });
      const report = await run(plan);
      expect([report.status, report.tasks[stage].attempts]).toEqual(["done", 2]);
      expect([distinct(loaded), missedIn(report)]).toEqual([upTo(60), []]);
    },
  );

  test.each(STAGES)("when %s is paused", async (stage) => {
    const { start, clock, finish, plan, loaded } = setUp();
    const run = start(plan);
    await clock.advance(25);
    run.task(stage).pause();
    await clock.advance(25);
    run.task(stage).resume();
    expect([missedIn(await finish(run)), distinct(loaded)]).toEqual([[], upTo(60)]);
  });

  test.each(STAGES)("when %s has failed for good, and gets a `retry`", async (stage) => {
    let isDown = true;
    const onRow = ({ name, row }) => {
      if (isDown && name === stage && row === 31) throw new Error("down");
    };
    const { start, clock, finish, plan, loaded } = setUp({ onRow, options: { live: true } });
    const run = start(plan);
    await clock.runAll();
    expect(run.task(stage).state).toBe("failed");
    isDown = false;
    run.task(stage).retry();
    await clock.runAll();
    run.close();
    const report = await finish(run);
    expect([report.status, missedIn(report), distinct(loaded)]).toEqual(["done", [], upTo(60)]);
  });

  test.each(Object.entries(launchers))("through %s", async (_, launcher) => {
    const { clock, finish, plan, loaded } = setUp();
    const launch = launcher(clock);
    for (const ms of [5, 15, 25, 10]) {
      await launch(plan);
      await clock.advance(ms);
    }
    expect(loaded.length).toBeLessThan(60);
    const report = await finish(await launch(plan));
    expect([report.status, missedIn(report), distinct(loaded)]).toEqual(["done", [], upTo(60)]);
  });
});

describe("a reader's next call", () => {
  const source = (count, buffer) =>
    createPlan({ topics: { rows: { buffer } } }).task("source", {
      out: { row: "rows" },
      async run({ publish }) {
        for (const row of upTo(count)) await publish("row", row);
      },
    });

  /** Gives the rows that the second call got, when the first threw at one row. */
  async function secondCall({ count = 10, buffer = 2, failsAt, onStart, onRow }) {
    const plan = source(count, buffer).task("reader", {
      in: "rows",
      retry: 1,
      async run({ stream, attempt, checkpoint }) {
        if (attempt > 1) return collect(stream("rows"));
        onStart?.(checkpoint);
        for await (const row of stream("rows")) {
          if (row === failsAt) throw new Error("again");
          onRow?.(row, checkpoint);
        }
      },
    });
    const { results, tasks } = await createHarness().run(plan);
    return { rows: results.reader, missed: tasks.reader.missed };
  }

  test("begins with the event in hand if it made no checkpoint", async () => {
    expect(await secondCall({ failsAt: 7 })).toEqual({ rows: [7, 8, 9], missed: { rows: 7 } });
  });

  test("begins after the event of its checkpoint, once it has asked for the next", async () => {
    const onRow = (row, checkpoint) => row === 2 && checkpoint("after 2");
    expect((await secondCall({ failsAt: 7, onRow })).rows).toEqual([3, 4, 5, 6, 7, 8, 9]);
  });

  test("gets the event of its checkpoint again if it has not asked for the next", async () => {
    const onRow = (row, checkpoint) => {
      if (row !== 7) return;
      checkpoint("in 7");
      throw new Error("again");
    };
    expect((await secondCall({ onRow })).rows).toEqual([7, 8, 9]);
  });

  test("gets all again after a checkpoint at its start", async () => {
    const onStart = (checkpoint) => checkpoint(undefined);
    expect(await secondCall({ failsAt: 7, onStart })).toEqual({ rows: upTo(10) });
  });

  test("gets the last 10,000 events that it had finished, and has the rest counted", async () => {
    const onStart = (checkpoint) => checkpoint(undefined);
    const given = { count: 10_600, buffer: 100, failsAt: 10_500, onStart };
    const { rows, missed } = await secondCall(given);
    expect([rows[0], rows.length, missed]).toEqual([500, 10_100, { rows: 500 }]);
  });
});

describe("events are taken back only with the checkpoint that produced them", () => {
  test.each(["rerun", "retry"])("by a %s of a publisher that failed", async (command) => {
    let isDown = true;
    const run = createPlan({ live: true })
      .task("read", {
        out: { row: "rows" },
        async run({ publish, checkpoint, resumeFrom = 1 }) {
          for (let row = resumeFrom; row <= 4; row++) {
            if (row === 4 && isDown) throw new Error("connection lost");
            await publish("row", row);
            checkpoint(row + 1);
          }
        },
      })
      .task("sum", { in: "rows", run: sum })
      .start();
    await run.settled();
    isDown = false;
    run.task("read")[command]();
    expect((await run.settled()).results.sum).toBe(10);
  });

  test.each(Object.entries(launchers))(
    "and only its publisher's, through %s",
    async (_, launcher) => {
      const { clock, finish } = createHarness();
      const seen = [];
      const plan = createPlan({ topics: { rows: { buffer: 1 } } })
        .task("first", {
          out: { row: "rows" },
          async run({ publish }) {
            for (const row of [1, 2, 3]) await publish("row", row);
          },
        })
        .task("second", {
          out: { row: "rows" },
          async run({ publish, signal }) {
            await clock.sleep(5, signal);
            await publish("row", 100);
            await clock.sleep(50, signal);
          },
        })
        .task("sum", {
          in: "rows",
          async run({ stream }) {
            for await (const row of stream("rows")) seen.push(row);
          },
        });
      const launch = launcher(clock);
      await launch(plan);
      await clock.advance(10);
      const { status, tasks } = await finish(await launch(plan));
      expect([status, distinct(seen)]).toEqual(["done", [1, 2, 3, 100]]);
      expect(tasks.sum.missed).toEqual({ rows: 4 });
    },
  );
});

test("what a nested reader has missed is in the report of its outer task", async () => {
  const { start, clock, finish } = createHarness();
  const inner = createPlan({ topics: { rows: { buffer: 20 } } })
    .task("source", {
      out: { row: "rows" },
      run: ({ publish }) => void [1, 2, 3].map((row) => publish("row", row)),
    })
    .task("reader", {
      in: "rows",
      async run({ stream, signal }) {
        for await (const _ of stream("rows")) await clock.sleep(10, signal);
      },
    });
  const run = start(createPlan().task("outer", inner));
  await clock.advance(25);
  run.task("outer").pause();
  await clock.advance(1);
  run.task("outer").resume();
  expect((await finish(run)).tasks.outer.missed).toEqual({ rows: 2 });
});

test("a checkpoint is a copy, so a list that changes later skips no row", async () => {
  const sent = [];
  await createPlan()
    .task("export", {
      retry: 1,
      run({ resumeFrom: left = ["a", "b", "c", "d"], checkpoint, attempt }) {
        while (left.length > 0) {
          const row = left.shift();
          if (row === "c" && attempt === 1) throw new Error("503");
          sent.push(row);
          checkpoint(left);
        }
      },
    })
    .run();
  expect(sent).toEqual(["a", "b", "c", "d"]);
});

test("an inspector sees every event pass the plan machine, in fewer transitions than rows", async () => {
  const { run, plan } = setUp({ rows: 1000, batchSize: 100, buffer: 100 });
  const events = [];
  const inspect = ({ type, actorRef, event }) => {
    if (type === "@xstate.event" && actorRef.id === "etl") events.push(event);
  };
  await run(plan, { inspect });
  const published = JSON.parse(JSON.stringify(events)).flatMap((event) =>
    event.type === "body.publish" ? [event] : (event.events ?? []),
  );
  const valuesOf = (name) =>
    published.filter(({ topic }) => topic === name).map(({ value }) => value);
  expect([valuesOf("raw"), valuesOf("clean")]).toEqual([upTo(1000), upTo(1000)]);
  expect(events.length).toBeLessThan(500);
});
