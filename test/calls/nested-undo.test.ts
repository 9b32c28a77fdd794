import { createPlan, createPool, runOf } from "planchart";
import { describe, expect, test } from "vitest";
import { createShop, fail, nest } from "./shop.js";

describe.each([1, 2])("a plan that is nested %i deep", (depth) => {
  test("has the tasks that it added undone when the outer run fails later", async () => {
    const { run, step, work } = createShop();
    const book = createPlan().task("each", ({ add }) => add("seat", step()).result());
    const { tasks, undoErrors } = await run(
      nest(book, depth).task("pay", { needs: "order", run: fail }),
    );
    expect([work, tasks.order.undo, undoErrors]).toEqual([["seat", "undo seat"], "done", {}]);
  });

  test("keeps its work through a rerun, which undoes nothing", async () => {
    const { start, clock, finish, chain, work } = createShop();
    const run = start(nest(chain(["a", "b"]), depth), { live: true });
    await clock.runAll();
    run.task("order").rerun();
    await clock.advance(5);
    expect(work.splice(0)).toEqual(["a", "b", "a"]);
    run.cancel();
    expect((await finish(run)).undoErrors).toEqual({});
    expect(work.slice(-2)).toEqual(["undo b", "undo a"]);
  });

  test("undoes nothing if it is rerun at work, and the run is then done", async () => {
    const { start, clock, finish, chain, work } = createShop();
    const run = start(nest(chain(["a", "b"]), depth));
    await clock.advance(15);
    run.task("order").rerun();
    expect((await finish(run)).status).toBe("done");
    expect(work).toEqual(["a", "b", "a", "b"]);
  });

  test.each([5000, 0])("is undone to the end past a grace of %i", async (grace) => {
    const { run, chain, work, clock } = createShop();
    const order = nest(chain(["a", "b", "c"], { undoMs: 6000 }), depth - 1);
    const report = await run(
      createPlan({ grace }).task("order", { optional: true, timeout: 25, run: order }),
    );
    expect(work).toEqual(["a", "b", "c", "undo c", "undo b", "undo a"]);
    expect([report.status, report.undoErrors, clock.now()]).toEqual(["done", {}, 18_025]);
  });

  test("has its parent's grace for its cleanup from when its undos end", async () => {
    const { start, clock, finish, chain, takes, log } = createShop();
    const inner = chain(["a"], { undoMs: 100 }).task("unlock", {
      after: "a",
      cleanup: true,
      run: takes(1000),
    });
    const run = start(nest(createPlan({ grace: 20 }).task("order", inner), depth - 1));
    await clock.advance(5);
    run.cancel();
    await finish(run);
    expect(log).toEqual(["unlock+105", "unlock-125"]);
  });

  test("is undone before it is retried, and then runs whole", async () => {
    const { run, chain, work } = createShop();
    const outcomes = [fail, () => "sent"];
    const inner = chain(["a"]).task("ship", { needs: "a", run: () => outcomes.shift()() });
    const { status } = await run(
      createPlan().task("order", { retry: 1, run: nest(inner, depth - 1) }),
    );
    expect([status, work]).toEqual(["done", ["a", "undo a", "a"]]);
  });

  test("has its failed undo in the outer undoErrors, though its failure is handled", async () => {
    const { run, chain } = createShop();
    const inner = chain(["a"], { undo: () => Promise.reject(new Error("bank down")) }).task(
      "ship",
      { needs: "a", run: fail },
    );
    const report = await run(
      createPlan().task("order", { optional: true, run: nest(inner, depth - 1) }),
    );
    expect([report.status, report.undoErrors.order.message]).toEqual([
      "done",
      expect.stringContaining("bank down"),
    ]);
  });

  test("is paused with its task, undoes nothing, and goes on where it stood", async () => {
    const { start, clock, finish, chain, work } = createShop();
    const run = start(nest(chain(["a", "b", "c"]), depth));
    await clock.advance(15);
    run.task("order").pause();
    await clock.advance(1000);
    expect([work, run.task("order").state]).toEqual([["a", "b"], "waiting"]);
    run.task("order").resume();
    expect((await finish(run)).tasks.order.attempts).toBe(1);
    expect(work).toEqual(["a", "b", "b", "c"]);
  });

  test.each(["the run", "its task"])(
    "is undone if %s is cancelled while it is paused",
    async (what) => {
      const { start, clock, finish, chain, work } = createShop();
      const run = start(nest(chain(["a", "b", "c"]), depth));
      await clock.advance(15);
      run.task("order").pause();
      await clock.advance(10);
      (what === "the run" ? run : run.task("order")).cancel();
      await finish(run);
      expect(work).toEqual(["a", "b", "undo b", "undo a"]);
    },
  );

  describe("under an update", () => {
    const outerInput = (input) => Array.from({ length: depth }).reduce((it) => it.input, input);

    async function update(changes) {
      const { start, clock, finish, step, work } = createShop();
      const reads =
        (field) =>
        ({ name, input }) =>
          work.push(`${name} ${outerInput(input)[field]}`);
      const inner = createPlan()
        .task("charge", step({ run: reads("price") }))
        .task("pack", step({ needs: "charge" }))
        .task("ship", { needs: "pack", run: reads("address") });
      const input = { price: 1, address: "here", theme: "light" };
      const run = start(nest(inner, depth), { live: true, input });
      await clock.advance(5);
      run.update({ ...input, ...changes });
      run.close();
      expect((await finish(run)).status).toBe("done");
      return work;
    }

    test("goes on if no body reads the field", async () => {
      expect(await update({ theme: "dark" })).toEqual(["charge 1", "pack", "ship here"]);
    });

    test("gives a later body the new value of a field that none had read", async () => {
      expect(await update({ address: "there" })).toEqual(["charge 1", "pack", "ship there"]);
    });

    test("runs again if a body has read the field", async () => {
      expect(await update({ price: 2 })).toEqual([
        "charge 1",
        "pack",
        "charge 2",
        "pack",
        "ship here",
      ]);
    });
  });

  test("causes a `deadlock` if it waits for a pool whose holder needs its slot", async () => {
    const { start, clock, finish } = createShop();
    const db = createPool({ limit: 1 });
    const query = createPlan({ resources: { db } }).task("query", {
      uses: { db: 1 },
      run: () => "rows",
    });
    const plan = createPlan({
      concurrency: 1,
      resources: { db },
      topics: { approval: { external: true } },
    })
      .task("transfer", { uses: { db: 1 }, in: "approval", run: ({ get }) => get("approval") })
      .task("report", nest(query, depth - 1));
    const run = start(plan);
    await clock.advance(10);
    const { waitingFor, text } = run.explain("report");
    expect([waitingFor, text]).toMatchObject([
      [{ kind: "resource", name: "db" }],
      expect.stringContaining('"query"'),
    ]);
    run.publish("approval", true);
    const { errors } = await finish(run);
    expect(
      Object.values(errors).map(({ code, cause }) => cause?.cause?.code ?? cause?.code ?? code),
    ).toEqual(["deadlock"]);
    expect(db.used).toBe(0);
  });

  test("has undos that wait for a pool, and `explain` says so", async () => {
    const { start, clock, finish, chain, work, takes } = createShop();
    const db = createPool({ limit: 1 });
    const inner = chain(["a"], { uses: { db: 1 } }, { resources: { db } });
    const run = start(nest(inner, depth), { live: true });
    await clock.runAll();
    start(createPlan({ resources: { db } }).task("other", { uses: { db: 1 }, run: takes(100) }));
    await clock.advance(1);
    run.cancel();
    await clock.advance(50);
    expect([work, run.explain("order").waitingFor]).toMatchObject([
      ["a"],
      [{ kind: "resource", name: "db" }],
    ]);
    expect((await finish(run)).tasks.order.undo).toBe("done");
    expect(work).toEqual(["a", "undo a"]);
  });

  test("fails if it waits for a pool that its own task holds", async () => {
    const { start, clock, finish, chain } = createShop();
    const db = createPool({ limit: 1 });
    const inner = chain(["a"], { uses: { db: 1 } }, { resources: { db } });
    const run = start(
      createPlan({ resources: { db } }).task("order", {
        uses: { db: 1 },
        run: nest(inner, depth - 1),
      }),
    );
    await clock.advance(1);
    const { errors } = await finish(run);
    expect(errors.order.message).toMatch(/deadlock|waits for/i);
    expect(db.used).toBe(0);
  });

  test("is undone though `keep` would forget its task", async () => {
    const { start, clock, finish, step, work } = createShop();
    const book = createPlan({ keep: 0 }).task("each", ({ add }) => add("seat", step()).result());
    const run = start(createPlan({ open: true, keep: 0 }));
    run.add("order", nest(book, depth - 1));
    await clock.runAll();
    run.cancel();
    await finish(run);
    expect(work).toEqual(["seat", "undo seat"]);
  });
});

test("the undos of a nested plan that is done run under its task's undo", async () => {
  const { start, clock, chain } = createShop();
  const run = start(nest(chain(["a"])).task("pay", { needs: "order", run: fail }));
  await clock.advance(15);
  expect(runOf(run.task("order").undo.nested).report().tasks.a.undo).toBe("running");
});

test("a task's own undo takes the place of those of its plan, if that is done", async () => {
  const { run, chain, step, work } = createShop();
  await run(
    createPlan()
      .task("order", step({ run: chain(["a"]) }))
      .task("pay", { needs: "order", run: fail }),
  );
  expect(work).toEqual(["a", "undo order"]);
});
