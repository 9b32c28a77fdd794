import { createPlan, runOf } from "planchart";
import { describe, expect, test, vi } from "vitest";
import {
  createActor,
  createMachine,
  fromCallback,
  fromPromise,
  sendTo,
  setup,
  toPromise,
} from "xstate";
import { createHarness, taskOutcomes, thrownBy } from "../support/harness.js";

const boom = new Error("boom");

describe("a plan as a body", () => {
  test("gets the input and results, gives its results, and is its task's child", async () => {
    const inner = createPlan().task("echo", ({ input }) => input);
    const parents = {};
    const inspect = ({ type, actorRef }) => {
      if (type === "@xstate.actor") parents[actorRef.id] = actorRef.options.parent?.id;
    };
    const results = await createPlan()
      .task("a", () => 1)
      .task("outer", { needs: "a", run: inner })
      .run({ input: "in", inspect });
    expect(results.outer).toEqual({ echo: { input: "in", results: { a: 1 } } });
    expect(parents).toEqual({
      plan: undefined,
      a: "plan",
      outer: "plan",
      body: "outer",
      echo: "body",
    });
  });

  test("fails as plan.run does, and is retried whole", async () => {
    const body = vi.fn(() => Promise.reject(boom));
    const report = await createPlan()
      .task("outer", { retry: 1, run: createPlan().task("bad", body) })
      .start().done;
    expect(report.errors.outer).toMatchObject({ code: "failed", cause: boom });
    expect(report.errors.outer.report.errors).toEqual({ bad: boom });
    expect(body).toHaveBeenCalledTimes(2);
  });

  test.each([
    ["a cancel waits for its cleanup", {}, (run) => run.cancel(), ["tidy+5", "tidy-15"]],
    ["the grace cuts its cleanup short", { grace: 3 }, (run) => run.cancel(), ["tidy+5", "tidy-8"]],
    ["a stopped actor runs none", {}, (run) => run.actor.stop(), []],
  ])("%s", async (_, options, stop, tidying) => {
    const { takes, start, clock, finish, log } = createHarness();
    const inner = createPlan()
      .task("work", takes(99))
      .task("tidy", { cleanup: true, after: "work", run: takes(10) });
    const run = start(createPlan(options).task("outer", inner));
    await clock.advance(5);
    const innerRun = runOf(run.task("outer").actor.getSnapshot().children.body);
    stop(run);
    expect(taskOutcomes(await finish(run))).toEqual({ outer: "cancelled" });
    expect([log, (await innerRun.done).status]).toEqual([
      ["work+0", "work-5", ...tidying],
      "cancelled",
    ]);
  });

  test("is checked with the plan that holds it", () => {
    const nest = (inner) => () => createPlan().task("outer", inner);
    expect(nest(createPlan().task("a", { needs: "a", run() {} }))).toThrow("cycle");
    expect(nest(createPlan({ open: true }))).toThrow("A task cannot close an open plan");
  });

  test("may be 100 deep, and no deeper", async () => {
    let plan = createPlan().task("leaf", () => "found");
    for (let depth = 0; depth < 100; depth++) plan = createPlan().task("inner", plan);
    expect(JSON.stringify(await plan.run())).toMatch(/^(\{"inner":){100}\{"leaf":"found"/);
    expect(thrownBy(() => createPlan().task("inner", plan)).code).toBe("limit");
  });

  test("that adds itself stops at the limit", async () => {
    const plan = createPlan().task("again", ({ add }) => void add(plan));
    let error = await plan.run().catch((caught) => caught);
    while (error.code === "failed") error = error.cause;
    expect(error.code).toBe("limit");
  });
});

describe("actor logic as a body", () => {
  test("gives its output or its error", async () => {
    const { run } = createHarness();
    const machine = createMachine({
      context: ({ input }) => input,
      initial: "thinking",
      states: { thinking: { after: { 50: "over" } }, over: { type: "final" } },
      output: ({ context }) => context.input * 2,
    });
    const tasks = {
      machine,
      promise: {
        needs: "machine",
        run: fromPromise(async ({ input }) => input.results.machine + 1),
      },
      instant: createMachine({ initial: "over", states: { over: { type: "final" } }, output: 0 }),
      rejects: fromPromise(() => Promise.reject(undefined)),
      broken: createMachine({ context: () => JSON.parse("{") }),
    };
    const report = await run(createPlan({ onFailure: "continue", tasks }), { input: 2 });
    expect(report.results).toEqual({ machine: 4, promise: 5, instant: 0 });
    expect(report.errors).toStrictEqual({ rejects: undefined, broken: expect.any(SyntaxError) });
    expect(report.tasks.machine.endedAt).toBe(50);
  });

  test("is stopped by a timeout before its retry starts, even if stopping throws", async () => {
    const { run, clock } = createHarness();
    const log = [];
    const logic = fromCallback(() => {
      log.push(`+${clock.now()}`);
      return () => {
        log.push(`-${clock.now()}`);
        throw boom;
      };
    });
    const report = await run(createPlan().task("a", { timeout: 10, retry: 1, run: logic }));
    expect([log, report.errors.a.code]).toEqual([["+0", "-10", "+10", "-20"], "timeout"]);
  });

  test.each(["cancel", "stop"])("has its signal aborted by a %s", async (how) => {
    const { start, clock } = createHarness();
    const signals = [];
    const run = start(
      createPlan().task(
        "a",
        fromPromise(({ signal }) => new Promise(() => signals.push(signal))),
      ),
    );
    await clock.runAll();
    if (how === "cancel") run.cancel();
    else run.actor.stop();
    expect([(await run.done).status, signals[0].aborted]).toEqual(["cancelled", true]);
  });
});

describe("plan.machine in an application's machine", () => {
  const appWith = (plan) =>
    setup({ actors: { plan: plan.machine } }).createMachine({
      initial: "busy",
      output: ({ event }) => event.output,
      states: {
        busy: {
          invoke: { id: "job", src: "plan", input: 7, onDone: "finished" },
          on: { leave: "left", tell: { actions: sendTo("job", ({ event }) => event.command) } },
        },
        left: {},
        finished: { type: "final", output: ({ event }) => event.output },
      },
    });

  test("takes input and commands, and gives the report", async () => {
    const app = createActor(
      appWith(createPlan({ open: true }).task("a", ({ input }) => input)),
    ).start();
    for (const command of [
      { type: "add", name: "b", definition: { needs: "a", run: ({ results }) => results.a + 1 } },
      { type: "add", definition: "not a task" },
      { type: "add", definition: () => 0 },
      { type: "close" },
    ]) {
      app.send({ type: "tell", command });
    }
    expect((await toPromise(app)).results).toEqual({ a: 7, b: 8, "task-1": 0 });
  });

  test("a failed run is a report, and no error of the application's", async () => {
    const app = createActor(appWith(createPlan().task("a", () => Promise.reject(boom)))).start();
    expect(await toPromise(app)).toMatchObject({ status: "failed", errors: { a: boom } });
  });

  test("leaving the state aborts every body, nested ones too", async () => {
    const { takes, clock, log } = createHarness();
    const tasks = {
      a: takes(99),
      tidy: { cleanup: true, run: takes(99) },
      b: createPlan().task("c", takes(99)),
    };
    const app = createActor(appWith(createPlan({ tasks })), { clock }).start();
    const run = runOf(app.getSnapshot().children.job);
    await clock.advance(5);
    app.send({ type: "leave" });
    await clock.advance(0);
    expect(log.slice(3).sort()).toEqual(["a-5", "c-5", "tidy-5"]);
    expect([(await run.done).status, clock.pending]).toEqual(["cancelled", 0]);
  });

  test("can be spawned, many times", async () => {
    const { machine } = createPlan().task("a", ({ input }) => input);
    const context = ({ spawn }) => ({ jobs: [1, 2].map((input) => spawn(machine, { input })) });
    const { jobs } = createActor(createMachine({ context })).start().getSnapshot().context;
    expect(await Promise.all(jobs.map((job) => runOf(job).task("a").result()))).toEqual([1, 2]);
  });

  test("tells it of a save that is refused", async () => {
    const first = createActor(appWith(createPlan().task("a", () => 1))).start();
    const snapshot = first.getPersistedSnapshot();
    const second = createActor(appWith(createPlan().task("b", () => 1)), { snapshot });
    const ending = toPromise(second);
    second.start();
    await expect(ending).rejects.toMatchObject({ code: "invalid-save" });
  });

  test("is persisted and restored with it", async () => {
    const { takes, clock, starts } = createHarness();
    const plan = createPlan()
      .task("a", takes(1))
      .task("b", { needs: "a", run: takes(9, ({ input }) => input) });
    const first = createActor(appWith(plan), { clock }).start();
    await clock.advance(5);
    const snapshot = JSON.parse(JSON.stringify(first.getPersistedSnapshot()));
    first.stop();
    const second = createActor(appWith(plan), { clock, snapshot }).start();
    await clock.runAll();
    expect([second.getSnapshot().output.results, starts]).toEqual([
      { a: "a", b: 7 },
      ["a", "b", "b"],
    ]);
  });
});
