import fc from "fast-check";
import { createPlan, createPool } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { expect, test } from "vitest";
import { sometimes } from "./scripts.js";
import { settings, TIMEOUT } from "./settings.js";

const ms = fc.nat(3);
const publisher = fc.record({ events: fc.nat(8), ms });
const reader = fc.record({
  ms,
  startsAfter: fc.nat(20),
  /** How many events it has finished when it throws, once each. */
  failsAt: fc.uniqueArray(fc.nat(8), { maxLength: 2 }),
  usesPool: fc.boolean(),
  lazy: sometimes(fc.constant(true), 8),
});

const scripts = fc.record({
  buffer: fc.integer({ min: 1, max: 3 }),
  concurrency: sometimes(fc.integer({ min: 1, max: 3 }), 2),
  publishers: fc.array(publisher, { minLength: 1, maxLength: 3 }),
  readers: fc.array(reader, { minLength: 1, maxLength: 3 }),
  pauses: fc.array(fc.record({ wait: fc.nat(9), which: fc.nat(2), ms }), { maxLength: 3 }),
});

async function deliversEachEventOnce({ buffer, concurrency, publishers, readers, pauses }) {
  const clock = createVirtualClock();
  const sent = [];
  const received = readers.map(() => []);
  let longestBacklog = 0;
  const resources = { db: createPool({ limit: readers.length }) };
  let plan = createPlan({ concurrency, resources, topics: { rows: { buffer } } });

  for (const [at, { events, ms }] of publishers.entries()) {
    async function run({ name, publish }) {
      for (let count = 0; count < events; count++) {
        sent.push(`${name}:${count}`);
        const slowest = Math.min(...received.map(({ length }) => length));
        longestBacklog = Math.max(longestBacklog, sent.length - slowest);
        await publish("rows", sent.at(-1));
        if (ms > 0) await clock.sleep(ms);
      }
    }
    plan = plan.task(`publisher ${at}`, { out: { rows: "rows" }, run });
  }
  for (const [at, { ms, startsAfter, failsAt, usesPool, lazy }] of readers.entries()) {
    const failures = new Set(failsAt);
    async function run({ stream, signal }) {
      for await (const row of stream("rows")) {
        if (ms > 0) await clock.sleep(ms, signal);
        if (failures.delete(received[at].length)) throw new Error("failed");
        received[at].push(row);
      }
    }
    const [needs, uses] = [`delay ${at}`, { db: Number(usesPool) }];
    plan = plan
      .task(needs, () => clock.sleep(startsAfter))
      .task(`reader ${at}`, { needs, in: "rows", retry: 2, uses, lazy, run })
      .task(`after ${at}`, { needs: `reader ${at}`, run() {} });
  }

  const run = plan.start({ clock });
  for (const { wait, which, ms } of pauses) {
    await clock.advance(wait);
    if (run.status !== "running") break;
    const task = run.task(`reader ${which % readers.length}`);
    task.pause();
    await clock.advance(ms);
    if (run.status === "running") task.resume();
  }
  await clock.runAll();

  const { status, tasks } = run.report();
  expect(
    status,
    Object.keys(tasks)
      .map((name) => run.explain(name).text)
      .join(" "),
  ).toBe("done");
  expect(sent.length).toBe(publishers.reduce((sum, { events }) => sum + events, 0));
  expect(received).toEqual(readers.map(() => sent));
  // Beside the buffer, a reader may have one event in hand, and each publisher may wait with one.
  expect(longestBacklog).toBeLessThanOrEqual(buffer + 1 + publishers.length);
}

test("a buffered topic gives each reader every event once", { timeout: TIMEOUT }, () =>
  fc.assert(fc.asyncProperty(scripts, deliversEachEventOnce), settings(200)),
);
