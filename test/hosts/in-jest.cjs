// Runs in Jest, whose tests live in a realm of their own: Node's errors and promises are foreign there.
const { readFile } = require("node:fs").promises;
const timers = require("node:timers/promises");
const { createPlan } = require("planchart");
const { parse, stringify } = require("planchart/persist");

const readMissing = () => readFile("missing.txt");
const instantTasks = (length) =>
  Object.fromEntries(Array.from({ length }, (_, at) => [`t${at}`, async () => at]));

afterEach(() => jest.useRealTimers());

test("Node's errors and promises are foreign here", async () => {
  expect(await readMissing().catch((error) => error)).not.toBeInstanceOf(Error);
  expect(timers.setTimeout(0)).not.toBeInstanceOf(Promise);
});

test("a foreign promise is awaited", async () => {
  const plan = createPlan().task("a", () => timers.setTimeout(1, "late"));
  expect(await plan.run()).toEqual({ a: "late" });
});

test("a foreign error's message is in the run's error and in explain", async () => {
  const plan = createPlan().task("read", readMissing);
  await expect(plan.run()).rejects.toThrow("ENOENT");
  const run = plan.start();
  await run.done;
  expect(run.explain("read").text).toContain("ENOENT");
});

test.each([
  ["JSON", JSON],
  ["planchart/persist", { parse, stringify }],
])("a foreign error keeps its message in a save by %s", async (_, codec) => {
  const plan = createPlan().task("read", { optional: true, run: readMissing });
  const first = plan.start();
  await first.done;
  const restore = codec.parse(codec.stringify(first.save()));
  expect((await plan.start({ restore }).done).errors.read.message).toContain("ENOENT");
});

test("foreign objects and arrays are taken as a plan's options, and saved", async () => {
  const foreign = require("node:vm").runInNewContext(
    '({ tasks: { a: { run: () => ({ list: [1], map: new Map([[1, 2]]) }) }, b: { needs: ["a"], run() {} } } })',
  );
  const run = createPlan(foreign).start();
  await run.done;
  const restore = parse(stringify(run.save()));
  const { a } = await createPlan(foreign).run({ restore });
  expect([[...a.list], [...a.map]]).toEqual([[1], [[1, 2]]]);
});

test("a foreign promise from `when` is refused, and is no yes", async () => {
  const run = jest.fn();
  const plan = createPlan().task("a", { when: () => timers.setTimeout(1, false), run });
  expect((await plan.start().done).tasks.a.state).toBe("failed");
  expect(run).not.toHaveBeenCalled();
});

test("a backoff, a timeout and a rate follow fake timers", async () => {
  jest.useFakeTimers({ now: 0 });
  const starts = [];
  const run = createPlan({ resources: { api: { limit: 1, per: 10_000 } }, grace: 0 })
    .task("a", {
      uses: { api: 1 },
      timeout: 1000,
      retry: { times: 2, delay: 500 },
      run({ attempt }) {
        starts.push(Date.now());
        return attempt < 3 ? new Promise(() => {}) : "at last";
      },
    })
    .start();
  await jest.advanceTimersByTimeAsync(25_000);
  expect(starts).toEqual([0, 10_000, 20_000]);
  expect((await run.done).results).toEqual({ a: "at last" });
  expect(jest.getTimerCount()).toBe(0);
});

test.each([
  ["all is faked", {}],
  ["all but the clocks is faked", { doNotFake: ["Date", "performance", "hrtime"] }],
  ["the legacy fake timers are on", { legacyFakeTimers: true }],
])("1,000 instant tasks end with no timer advanced, when %s", async (_, options) => {
  jest.useFakeTimers(options);
  const results = await createPlan({ concurrency: 4, tasks: instantTasks(1000) }).run();
  expect(Object.keys(results)).toHaveLength(1000);
});
