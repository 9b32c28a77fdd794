import { AsyncLocalStorage } from "node:async_hooks";
import { createPlan } from "planchart";
import { afterEach, describe, expect, test, vi } from "vitest";
import { createHarness, thrownBy } from "../support/harness.js";

afterEach(() => vi.restoreAllMocks());

describe("explain", () => {
  test("names what each task waits for", async () => {
    const { takes, fails, start, clock } = createHarness();
    const body = takes(100);
    const run = start(
      createPlan({
        resources: { r: 2, api: { limit: 1, per: 500 } },
        topics: { tick: { external: true } },
      })
        .task("gate", takes(1))
        .task("holder", { uses: { r: 1, api: 1 }, run: body })
        .task("big", { uses: { r: 2 }, priority: 1, after: "gate", run: body })
        .task("small", { uses: { r: 1 }, after: "gate", run: body })
        .task("limited", { uses: { api: 1 }, run: body })
        .task("next", { needs: ["gate", "holder"], after: "tick", run: body })
        .task("reader", { in: "tick", run: ({ get }) => get("tick") })
        .task("flaky", { retry: { times: 1, delay: 50 }, run: fails(1, "no") })
        .task("broken", { optional: true, run: fails(1, new Error("no")) })
        .task("lazy", { lazy: true, run: body }),
    );
    await clock.advance(11);
    const explained = Object.keys(run.report().tasks).map((name) => {
      const { state, waitingFor, text } = run.explain(name);
      return [state, waitingFor.map(({ kind, name }) => `${kind}:${name}`).join(), text];
    });
    expect(explained).toEqual([
      ["done", "", '"gate" is done.'],
      ["running", "", '"holder" is running attempt 1.'],
      ["ready", "resource:r", '"big" waits for 2 of resource "r" (1 of 2 free, held by "holder").'],
      ["ready", "resource:r", '"small" waits for 1 of resource "r" (reserved for "big").'],
      [
        "ready",
        "resource:api",
        '"limited" waits for 1 of resource "api" (limited to 1 per 500 ms).',
      ],
      [
        "waiting",
        "task:holder,topic:tick",
        '"next" waits for task "holder" (running), topic "tick" (fed from outside).',
      ],
      ["running", "topic:tick", '"reader" waits for topic "tick" (fed from outside).'],
      [
        "waiting",
        "backoff:flaky",
        '"flaky" waits for its backoff (attempt 2 in 40 ms). Attempt 1 failed: "no".',
      ],
      ["failed", "", '"broken" failed: "no".'],
      ["waiting", "demand:lazy", '"lazy" waits for something to demand it (it is lazy).'],
    ]);
  });

  test("an unknown name is refused with the nearest", () => {
    const run = createPlan()
      .task("user", () => {})
      .start();
    for (const ask of [run.explain, run.task, (name) => run.subscribe(name, () => {})]) {
      expect(thrownBy(() => ask("usr"))).toMatchObject({
        code: "undeclared",
        message: expect.stringMatching(/Did you mean "user"/),
      });
    }
    expect(() => run.task("user").setPriority("high")).toThrow('but got "high"');
  });
});

describe("pause", () => {
  test("starts nothing new, lets readers go on, and says so", async () => {
    const { takes, start, finish, clock, starts } = createHarness();
    const run = start(
      createPlan({ concurrency: 1 })
        .task("reader", { in: "a", run: ({ get }) => get("a") })
        .task("a", takes(10))
        .task("b", takes(10)),
    );
    await clock.advance(5);
    run.pause();
    expect(run.explain("b").waitingFor.map(({ kind }) => kind)).toEqual(["pause", "slot"]);
    await clock.advance(95);
    expect([run.report().status, run.task("reader").state, starts]).toEqual([
      "paused",
      "done",
      ["a"],
    ]);
    run.resume();
    expect((await finish(run)).tasks.b.startedAt).toBe(100);
  });

  test("from a listener comes before the next start", async () => {
    const { takes, start, clock, starts } = createHarness();
    const run = start(
      createPlan()
        .task("a", takes(1))
        .task("b", { needs: "a", run: takes(1) }),
    );
    run.on("task", ({ state }) => state === "done" && run.pause());
    await clock.runAll();
    expect(starts).toEqual(["a"]);
  });
});

describe("listeners", () => {
  test("added right after start miss nothing, and hear all before done", async () => {
    const { fails, takes, start, finish } = createHarness();
    const run = start(
      createPlan()
        .task("a", { retry: 1, run: fails(1, "no") })
        .task("b", { needs: "a", run: takes(1) }),
    );
    run.pause();
    run.resume();
    const received = [];
    run.on("task", ({ name, state, attempts, at }) =>
      received.push(`${name} ${state} #${attempts} @${at}`),
    );
    run.on("plan", ({ status }) => received.push(status));
    run.done.then(() => received.push("settled"));
    await finish(run);
    expect(received).toEqual([
      "a ready #0 @0",
      "paused",
      "running",
      "a running #1 @0",
      "a waiting #1 @1",
      "a ready #1 @1",
      "a running #2 @1",
      "a failed #2 @2",
      "b cancelled #0 @2",
      "stopping",
      "failed",
      "settled",
    ]);
  });

  test("that throw are reported, and harm neither the run nor each other", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    const throwing = (what) => () => {
      throw what;
    };
    const run = createPlan()
      .task("a", () => 1)
      .start({ inspect: throwing("inspect") });
    const received = vi.fn();
    run.on("task", throwing("task"));
    run.on("plan", () => Promise.reject("plan"));
    run.subscribe("a", throwing("topic"));
    run.on("task", received);
    expect((await run.done).results).toEqual({ a: 1 });
    expect(received).toHaveBeenCalledTimes(3);
    const reported = new Set(logged.mock.calls.map(([, error]) => error));
    expect(reported).toEqual(new Set(["inspect", "task", "plan", "topic"]));
  });

  test("must be functions, for a known type", () => {
    const run = createPlan().start();
    expect(() => run.on("tasks", () => {})).toThrow(
      '`on` takes "task", "plan" or "change", but got "tasks".',
    );
    expect(() => run.on("task")).toThrow("must be a function");
  });
});

test("each body sees the async context of its own run, whoever wakes it", async () => {
  const storage = new AsyncLocalStorage();
  const { start, clock } = createHarness();
  const plan = createPlan({ topics: { go: { external: true } } })
    .task("first", () => storage.getStore())
    .task("woken", { after: "go", run: () => storage.getStore() });
  const runs = ["one", "two"].map((store) => storage.run(store, () => start(plan)));
  await clock.runAll();
  storage.run("stranger", () => runs.map((run) => run.publish("go", 1)));
  expect((await Promise.all(runs.map((run) => run.done))).map(({ results }) => results)).toEqual([
    { first: "one", woken: "one" },
    { first: "two", woken: "two" },
  ]);
});
