import { runInNewContext } from "node:vm";
import { createPlan } from "planchart";
import { explorePlan } from "planchart/testing";
import { describe, expect, test, vi } from "vitest";

const run = () => expect.unreachable("a body ran");
const QUIET = { failures: false, cancellation: false };
const orders = (plan, options = {}) =>
  explorePlan(plan, options)
    .paths.map((it) => it.description)
    .sort();

describe("counted by hand", () => {
  const free = (count, options = {}) =>
    createPlan({
      ...options,
      tasks: Object.fromEntries([..."abcd".slice(0, count)].map((it) => [it, run])),
    });
  const chain = createPlan({ tasks: { a: run, b: { needs: "a", run } } });
  const diamond = createPlan({
    tasks: {
      a: run,
      b: { needs: "a", run },
      c: { needs: "a", run },
      d: { needs: ["b", "c"], run },
    },
  });

  test.each([
    ["an empty plan", createPlan(), {}, 1, 0],
    // Running, then done, failed or cancelled.
    ["one task", free(1), {}, 4, 3],
    // Each subset of the tasks is done, and each task that is not can end: 4 × 2³ edges.
    ["four free tasks", free(4), QUIET, 16, 32],
    // One slot leaves one order.
    ["four tasks in one slot", free(4, { concurrency: 1 }), QUIET, 5, 4],
    // a runs or b runs, with three ways out of each; five of the six are ends.
    ["a chain", chain, {}, 7, 6],
    // a; b and c; only b; only c; d; the end.
    ["a diamond", diamond, QUIET, 6, 6],
    // 3³ ways to be running, done or failed, and a cancel in the 3³ − 2³ where one still runs.
    // Each task runs in 3² states, with two ways out.
    [
      "three tasks that go on after a failure",
      free(3, { onFailure: "continue" }),
      {},
      27 + 19,
      54 + 19,
    ],
    // Three attempts, each of which can be done; the last can fail for good.
    ["two retries", createPlan().task("a", { retry: 2, run }), { cancellation: false }, 7, 6],
    // The attempt, the backoff and done: for the first attempt, and for all later ones.
    [
      "endless retries",
      createPlan().task("a", { retry: { times: Infinity, delay: 1 }, run }),
      { cancellation: false },
      6,
      6,
    ],
  ])("%s", (_, plan, options, states, transitions) => {
    expect(explorePlan(plan, options)).toMatchObject({
      states,
      transitions,
      complete: true,
      findings: [],
    });
  });
});

describe("the orders", () => {
  test("have failures and cancellation by default", () => {
    const plan = createPlan().task("user", run).task("orders", { needs: "user", run });
    expect(orders(plan)).toEqual([
      "run cancelled",
      "user done, orders done",
      "user done, orders failed",
      "user done, run cancelled",
      "user failed",
    ]);
  });

  test("have timeouts, backoffs, and both answers of when and retry.if, without asking them", () => {
    const retry = { times: 1, delay: 5, if: run };
    const plan = createPlan().task("a", { when: run, timeout: 1, retry, run });
    const steps = explorePlan(plan, { cancellation: false }).paths.flatMap((path) => path.steps);
    expect(new Set(steps.map((step) => step.description))).toEqual(
      new Set([
        "a wanted",
        "a skipped",
        "a done",
        "a failed",
        "a failed with no retry",
        "a timed out",
        "a retried",
      ]),
    );
  });

  test("have the declared reads and publishes, and with any bodies their absence too", () => {
    const plan = createPlan()
      .task("source", { lazy: true, out: { e: "t" }, run })
      .task("reader", { in: "t", run });
    expect(orders(plan, QUIET)).toEqual([
      "reader reads t, source publishes t, reader done, source done",
      "reader reads t, source publishes t, source done, reader done",
    ]);
    expect(orders(plan, { ...QUIET, streams: ["t"] })).toEqual([
      "reader reads t, source publishes t, source done, reader done",
    ]);
    expect(orders(plan, { ...QUIET, bodies: "any" })).toEqual(
      expect.arrayContaining(["reader done", "reader reads t, source done, reader done"]),
    );
  });

  test("have external topics and rate windows", () => {
    const task = { after: "go", uses: { api: 1 }, run };
    const plan = createPlan({
      topics: { go: { external: true } },
      resources: { api: { limit: 1, per: 9 } },
      tasks: { a: task, b: task },
    });
    expect(orders(plan, QUIET)).toContain("go closed");
    const fed = orders(plan, QUIET).filter((order) => order.startsWith("go fed"));
    for (const order of fed) expect(order).toMatch(/rate window passed.*b done/);
    expect(fed.join("\n")).toMatch(/a done, rate window passed/);
    expect(fed.join("\n")).toMatch(/rate window passed, a done/);
  });

  test("go on after a failure in a live plan, and let bodies finish where the plan says so", async () => {
    const tasks = { a: () => {}, b: () => {} };
    async function endings(options) {
      const { paths } = explorePlan(createPlan({ ...options, tasks }));
      const afterFailure = paths.filter((it) => it.description.startsWith("a failed"));
      const reports = await Promise.all(afterFailure.map((path) => path.replay()));
      return reports
        .map((it, at) => `${afterFailure[at].description}: b is ${it.tasks.b.state}`)
        .sort();
    }
    for (const options of [{ live: true }, { onFailure: "finish" }])
      expect(await endings(options)).toEqual(
        expect.arrayContaining([
          "a failed, b done: b is done",
          "a failed, run cancelled: b is cancelled",
        ]),
      );
    expect(await endings({})).toEqual(["a failed: b is cancelled"]);
  });

  test("quote a name that could mislead", () => {
    expect(
      orders(createPlan().task("run", run).task("a, b\n", { after: "run", run }), QUIET),
    ).toEqual(['"run" done, "a, b\\n" done']);
  });

  test("are few, and take every transition", () => {
    const tasks = Object.fromEntries([..."abcd"].map((name) => [name, run]));
    const { paths, transitions } = explorePlan(createPlan({ tasks }), QUIET);
    const taken = paths.flatMap(({ steps }) =>
      steps.map(
        ({ task }, at) =>
          `${steps
            .slice(0, at)
            .map((it) => it.task)
            .sort()}>${task}`,
      ),
    );
    expect(new Set(taken).size).toBe(transitions);
    // Twelve transitions lead out of the states with one task done, and a path takes one of them.
    expect(paths.length).toBeLessThanOrEqual(14);
  });
});

describe("check", () => {
  const plan = createPlan({ tasks: { a: run, b: run, c: { needs: "a", run } } });

  test("calls the invariant in every state, and passes unless it returns false or throws", () => {
    const exploration = explorePlan(plan);
    const invariant = vi.fn();
    expect(exploration.check(invariant)).toBeUndefined();
    expect(invariant).toHaveBeenCalledTimes(exploration.states);
    const found = exploration.check(({ errors }) => expect(errors).not.toHaveProperty("c"));
    expect(found).toMatchObject({
      description: "a done, c failed",
      report: { status: "failed" },
      error: { name: "AssertionError" },
    });
    expect(exploration.check(() => false)).toMatchObject({ description: "the start", steps: [] });
    for (const invariant of [async () => false, runInNewContext("async () => false")])
      expect(() => exploration.check(invariant)).toThrow("must not be async");
  });

  test("is never a pass beyond the limit", () => {
    const all = explorePlan(plan).states;
    expect(explorePlan(plan, { limit: all }).complete).toBe(true);
    const cut = explorePlan(plan, { limit: all - 1 });
    expect(cut).toMatchObject({
      states: all - 1,
      complete: false,
      findings: [{ kind: "incomplete" }],
    });
    expect(() => cut.check(() => true)).toThrow("raise `limit`");
    expect(cut.check(({ status }) => status !== "failed").description).toBe("a failed");
  });
});

test("an incomplete exploration names the tasks that multiply its states", () => {
  const wide = [..."wxyz"].map((name) => [name, { needs: "setup", run }]);
  const plan = createPlan({ tasks: { setup: run, ...Object.fromEntries(wide) } });
  const [{ description }] = explorePlan(plan, { limit: 60 }).findings;
  expect(description.match(/"\w+"/g).sort()).toEqual(['"w"', '"x"', '"y"', '"z"']);
  expect(description).toMatch(/up to 4 tasks at work side by side.*`fuzzPlan`/);
});

test("check sees each state of a graph that is too wide to keep its states", () => {
  const tasks = Object.fromEntries([..."abcdefghijk"].map((name) => [name, run]));
  const seen = new Set();
  explorePlan(createPlan({ tasks }), QUIET).check(({ results }) => {
    seen.add(Object.keys(results).join());
  });
  expect(seen.size).toBe(2 ** 11);
});

test("a task that no order runs is a finding", () => {
  const plan = createPlan()
    .task("cache", { out: { result: "hit", error: "miss" }, run })
    .task("both", { after: ["hit", "miss"], run })
    .task("unread", { lazy: true, run });
  expect(explorePlan(plan).findings).toEqual(
    ["both", "unread"].map((task) => ({
      kind: "never-runs",
      task,
      description: `Task "${task}" runs in no order of events.`,
    })),
  );
});

test("a fallback is no finding when failures are off", () => {
  const plan = createPlan()
    .task("cache", { out: { result: "hit", error: "miss" }, run })
    .task("fetch", { after: "miss", run })
    .task("store", { needs: "fetch", run });
  expect(explorePlan(plan, QUIET).findings).toEqual([]);
  expect(explorePlan(plan, { ...QUIET, limit: 2 }).findings).toMatchObject([
    { description: 'Task "store" runs in no order of events that these options allow.' },
  ]);
});

test.each([
  [{}, {}, "explorePlan: `plan` must be a plan"],
  [createPlan(), { failure: false }, '`failure` is not a known field. Did you mean "failures"?'],
  [createPlan(), { limit: 0 }, "`limit` must be a whole number, 1 or more, but got 0."],
  [createPlan(), { streams: [1] }, "`streams` must be a list of topics"],
  [createPlan(), { streams: ["t"] }, 'no topic "t"'],
])("bad arguments are refused: %#", (plan, options, message) => {
  expect(() => explorePlan(plan, options)).toThrow(message);
});
