import { createPlan } from "planchart";
import { expect, test } from "vitest";
import { thrownBy } from "../support/harness.js";

const run = () => 1;
const withTask = (fields) => ({ tasks: { a: { ...fields, run } } });

test.each([
  withTask({ timeout: "5s" }),
  withTask({ estimate: "2 min" }),
  withTask({ retry: { times: 1, delay: "1s" } }),
  withTask({ retry: { times: 1, maxDelay: "1m" } }),
  { grace: "5s" },
  { resources: { api: { limit: 1, per: "second" } } },
])("a wrong time says its unit: %j", (options) => {
  expect(() => createPlan(options)).toThrow(/but got ".*"\. It is a time in milliseconds\.$/);
});

test("a field that is like none gets a list, and no guess", () => {
  const { message } = thrownBy(() => createPlan(withTask({ description: "" })));
  expect(message).toMatch("is not a known field. The known ones are run, needs,");
});

test("an invisible character in a name is shown", () => {
  const plan = createPlan({ resources: { net: 1 }, ...withTask({ uses: { "\ufeffnet": 1 } }) });
  expect(() => plan.start()).toThrow('names "\\ufeffnet", which is not in `resources`.');
});

function reportWith(out, body) {
  return createPlan({ onFailure: "continue" })
    .task("source", { out, run: body })
    .task("follower", { after: "p", run })
    .task("reader", { in: "p", run: ({ get }) => get("p") })
    .start().done;
}

test.each([
  ["Result", "result"],
  ["results", "result"],
  ["reslut", "result"],
  ["ERROR", "error"],
  ["err", "error"],
])("an empty topic under the key %j names the near miss", async (key, meant) => {
  const { tasks, errors } = await reportWith({ [key]: "p" }, run);
  const hint = `; the \`out\` of "source" has it under ${JSON.stringify(key)}, not "${meant}"`;
  expect(tasks.follower.reason.message).toContain(`topic "p" closed with no event${hint}`);
  expect(errors.reader.message).toBe(`Topic "p" closed with no value${hint}.`);
});

test.each([{ log: "p" }, { error: "p" }, { errors: "p", error: "q" }])(
  "the map %j is no near miss",
  async (out) => {
    expect((await reportWith(out, run)).errors.reader.message).toBe(
      'Topic "p" closed with no value.',
    );
  },
);

test("a body may publish under a key that is nearly `result`", async () => {
  const report = await reportWith({ results: "p" }, ({ publish }) => publish("results", 7));
  expect([report.status, report.results.reader]).toEqual(["done", 7]);
});
