import { createPlan } from "planchart";
import { describe, expect, test, vi } from "vitest";
import { launchers } from "../calls/shop.js";
import { createHarness } from "../support/harness.js";

describe("an update", () => {
  async function setUp(input) {
    const body = vi.fn(({ input }) => JSON.stringify(input.query));
    const run = createPlan({ live: true }).task("rows", body).start({ input });
    await run.settled();
    const update = async (next) => {
      run.update(next);
      return [(await run.settled()).results.rows, body.mock.calls.length];
    };
    return { body, update };
  }

  test("compares dates by value", async () => {
    const { update } = await setUp({ query: new Date(0) });
    expect((await update({ query: new Date(0) }))[1]).toBe(1);
    expect((await update({ query: new Date(1) }))[1]).toBe(2);
  });

  test("counts the order of keys", async () => {
    const { update } = await setUp({ query: { name: 1, age: 1 } });
    expect(await update({ query: { age: 1, name: 1 } })).toEqual(['{"age":1,"name":1}', 2]);
  });

  test("sees a form that was edited in place, and bodies get the original", async () => {
    const form = { query: { text: "a" } };
    const { update, body } = await setUp(form);
    form.query.text = "ab";
    expect(await update(form)).toEqual(['{"text":"ab"}', 2]);
    expect(body.mock.lastCall[0].input.query).toBe(form.query);
  });

  test("reruns the dependents of a result whose keys are in another order", async () => {
    const run = createPlan({ live: true })
      .task("sorted", ({ input }) => (input.isUp ? { a: 1, b: 2 } : { b: 2, a: 1 }))
      .task("table", { needs: "sorted", run: ({ results }) => Object.keys(results.sorted) })
      .start({ input: { isUp: true } });
    await run.settled();
    run.update({ isUp: false });
    expect((await run.settled()).results.table).toEqual(["b", "a"]);
  });
});

describe("a body that is rerun", () => {
  const stays = () => {
    let run;
    return async (plan, options) => (run ??= plan.start(options));
  };

  test.each([["no restart", stays], ...Object.entries(launchers)])(
    "leaves a task that it has dropped dropped, through %s",
    async (_, launcher) => {
      const { clock } = createHarness();
      const uploads = [];
      const upload = ({ name, input }) => void uploads.push(`${name} at ${input.quality}`);
      const plan = createPlan({ live: true, load: () => upload }).task(
        "scan",
        ({ input, add }) => void add(input.file, upload),
      );
      const launch = launcher(clock);
      const first = await launch(plan, { input: { file: "secret", quality: 1 } });
      await clock.runAll();
      first.update({ file: "cat", quality: 1 });
      await clock.runAll();
      (await launch(plan)).update({ file: "cat", quality: 2 });
      await clock.runAll();
      expect(uploads).toEqual(["secret at 1", "cat at 1", "cat at 2"]);
    },
  );

  test("has the failure of a task that it adds again count", async () => {
    const { start, clock, finish, fails } = createHarness();
    const upload = fails(20, new Error("disk full"));
    const scan = async ({ add, signal }) => {
      add("upload", upload);
      await clock.sleep(30, signal);
    };
    const run = start(createPlan({ live: true }).task("scan", scan));
    await clock.advance(10);
    run.task("scan").rerun();
    await clock.runAll();
    run.close();
    const { status, errors } = await finish(run);
    expect([status, errors.upload.message]).toEqual(["failed", "disk full"]);
  });
});
