import { createPlan } from "planchart";
import { explorePlan, fuzzPlan } from "planchart/testing";
import { describe, expect, test } from "vitest";

test.each([undefined, 50])(
  "a replay leaves no work of a nested plan whose timeout is %s",
  async (timeout) => {
    const held = new Set();
    const step = { run: ({ name }) => held.add(name).size, undo: ({ name }) => held.delete(name) };
    const plan = createPlan()
      .task("order", { timeout, run: createPlan().task("a", step) })
      .task("pay", { needs: "order", run: () => 1 });
    const { paths } = explorePlan(plan);
    expect(paths.map((it) => it.description)).toContain("run cancelled");
    for (const path of paths) {
      held.clear();
      const { status, tasks } = await path.replay();
      const isKept = status === "done" || tasks.order.undo === "failed";
      if (!isKept) expect([...held], path.description).toEqual([]);
    }
  },
);

test("a replay undoes a call that the path fails only if its task has undoOnError", async () => {
  for (const undoOnError of [false, true, () => false]) {
    const undone = [];
    const undo = ({ result }) => undone.push(result);
    const plan = createPlan().task("charge", { run: () => 1, undo, undoOnError });
    const { paths } = explorePlan(plan, { cancellation: false });
    await paths
      .find((it) => /^charge failed(, undo of charge done)?$/.test(it.description))
      .replay();
    expect(undone).toEqual(undoOnError ? [undefined] : []);
  }
});

describe("a buffered stream with checkpoints", () => {
  const ROWS = [1, 2, 3, 4, 5];

  /** The sink keeps its rows in its checkpoint, which it makes after every second one. */
  function pipeline({ write = async () => {}, sink = {}, commitsFirst = true }) {
    return createPlan({ topics: { rows: { buffer: 2 } } })
      .task("source", {
        out: { rows: "rows" },
        async run({ publish, checkpoint, resumeFrom = 0 }) {
          for (const row of ROWS.slice(resumeFrom)) {
            await publish("rows", row);
            checkpoint(row);
          }
        },
      })
      .task("sink", {
        in: "rows",
        retry: 1,
        ...sink,
        async run({ stream, checkpoint, resumeFrom = [], attempt, signal }) {
          const rows = new Set(resumeFrom);
          if (commitsFirst) checkpoint(resumeFrom);
          for await (const row of stream("rows")) {
            await write(row, attempt, signal);
            if (rows.add(row).size % 2 === 0) checkpoint([...rows]);
          }
          return [...rows];
        },
      });
  }

  const hangsAtFourthRow = (row, attempt, signal) =>
    row === 4 &&
    attempt === 1 &&
    new Promise((_, reject) => signal.addEventListener("abort", reject));

  test.each([
    ["fails", {}, /sink failed/],
    [
      "times out between two checkpoints",
      { write: hangsAtFourthRow, sink: { timeout: 9 } },
      /sink timed out/,
    ],
  ])("loses no row in a replay where its reader %s", async (_, fields, step) => {
    const { paths } = explorePlan(pipeline(fields), {
      streams: ["rows"],
      cancellation: false,
      failures: !fields.sink,
    });
    const retried = paths.filter(
      ({ description }) => step.test(description) && /sink done/.test(description),
    );
    expect(retried.length).toBeGreaterThan(0);
    for (const path of retried)
      expect((await path.replay()).results.sink, path.description).toEqual(ROWS);
  });

  const fuzz = (commitsFirst) =>
    fuzzPlan(
      (io) => ({
        plan: pipeline({ write: io.wrap(async () => {}), sink: { retry: 2 }, commitsFirst }),
        check: ({ results }) => expect(results.sink).toEqual(ROWS),
      }),
      { failures: true, crashes: true, runs: 80 },
    );

  test("loses no row under fuzzPlan, unless the first batch has no checkpoint", async () => {
    expect(await fuzz(true)).toEqual({ runs: 80 });
    await expect(fuzz(false)).rejects.toThrow("to deeply equal");
  });
});
