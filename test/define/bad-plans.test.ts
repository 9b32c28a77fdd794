import { createPlan, PlanError } from "planchart";
import { expect, test, vi } from "vitest";
import { thrownBy } from "../support/harness.js";

const run = vi.fn();

function expectRefused(make, message, code = "invalid-plan") {
  const error = thrownBy(() => make().start());
  expect(error).toBeInstanceOf(PlanError);
  expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
  expect(run).not.toHaveBeenCalled();
}

test.each([
  [{ needs: "usr" }, '`needs` names "usr", which is not a known task. Did you mean "user"?'],
  [{ needs: "tick" }, '`needs` names "tick", which is a topic; it takes only tasks.'],
  [{ needs: 5 }, "`needs` must be a name or a list of names, but got 5."],
  [{ needs: [""] }, '`needs[]` must be a non-empty string, but got "".'],
  [{ needs: "user", quorum: 2 }, "`quorum` must be at most its 1 `needs`, but got 2."],
  [{ quorum: 0 }, "`quorum` must be a whole number, 1 or more, but got 0."],
  [
    { after: "tik" },
    '`after` names "tik", which is not a known task or topic. Did you mean "tick"?',
  ],
  [{ in: { x: "toString" } }, '`in` names "toString", which is not a known task or topic.'],
  [{ in: { x: 1 } }, '`in["x"]` must be a non-empty string, but got 1.'],
  [{ out: "user" }, '`out` names "user", which is a task; it takes only topics.'],
  [{ uses: { nett: 1 } }, '`uses` names "nett", which is not in `resources`. Did you mean "net"?'],
  [{ uses: { net: 3 } }, '`uses` wants 3 of "net", but its limit is 2.'],
  [{ uses: { api: 6 } }, '`uses` wants 6 of "api", but its limit is 5.'],
  [{ uses: { net: -1 } }, '`uses["net"]` must be a finite number, 0 or more, but got -1.'],
  [{ uses: new Map() }, "`uses` must be a plain object, but got an object."],
  [{ retries: 1 }, '`retries` is not a known field. Did you mean "retry"?'],
  [{ retry: 1.5 }, "`retry` must be a whole number, 0 or more, but got 1.5."],
  [{ retry: { delay: 1 } }, "`retry.times` must be a whole number, 0 or more, but got undefined."],
  [{ retry: { times: 1, dely: 1 } }, '`retry.dely` is not a known field. Did you mean "delay"?'],
  [{ retry: { times: 1, jitter: 2 } }, "`retry.jitter` must be a number from 0 to 1"],
  [{ timeout: 0 }, "`timeout` must be a number above 0, but got 0."],
  [{ timeout: "5" }, '`timeout` must be a number above 0, but got "5".'],
  [{ priority: Number.NaN }, "`priority` must be a finite number, but got NaN."],
  [{ estimate: -1 }, "`estimate` must be a finite number, 0 or more, but got -1."],
  [{ lazy: "yes" }, '`lazy` must be true or false, but got "yes".'],
  [{ when: true }, "`when` must be a function, but got true."],
  [{ run: undefined }, "`run` must be a function"],
])("a task with %j", (fields, message) => {
  const make = () =>
    createPlan({ resources: { net: 2, api: { limit: 5, per: 1 } } })
      .task("user", { out: "tick", run })
      .task("c", { run, ...fields });
  expectRefused(make, `Task "c": ${message}`);
});

test.each([
  [{ concurency: 1 }, '`concurency` is not a known field. Did you mean "concurrency"?'],
  [{ concurrency: 0 }, "`concurrency` must be a whole number, 1 or more, but got 0."],
  [{ onFailure: "go" }, '`onFailure` must be "stop" or "continue", but got "go".'],
  [{ grace: -1 }, "`grace` must be a number, 0 or more, but got -1."],
  [{ resources: { r: 0 } }, '`resources["r"]` must be a number above 0, but got 0.'],
  [{ resources: { r: { limit: 1 } } }, '`resources["r"].per` must be a finite number above 0'],
  [{ topics: { t: { history: -1 } } }, '`topics["t"].history` must be a whole number'],
  [{ topics: { t: {} } }, '`topics` lists "t", which is not external and in no task\'s `out`.'],
  [{ topics: { a: { external: true } }, tasks: { a: run } }, '`topics` lists "a", which is a task'],
  [{ tasks: [run] }, "`tasks` must be a plain object, but got a list."],
  [{ tasks: { "": run } }, '`name` must be a non-empty string, but got "".'],
  [{ tasks: { a: null } }, 'Task "a": `definition` must be a function or an object, but got null.'],
])("a plan with %j", (options, message) => {
  expectRefused(() => createPlan(options), message);
});

test.each([
  [{ a: { needs: "b" }, b: { needs: "c" }, c: { needs: "a" } }, '"a" → "b" → "c" → "a"'],
  [{ x: { needs: "a" }, a: { after: "a" } }, ': "a" → "a"'],
  [{ a: { after: "t" }, b: { needs: "a", out: "t" } }, '"a" → "t" → "b" → "a"'],
])("a cycle is refused with its path", (links, path) => {
  const tasks = Object.entries({ d: {}, ...links }).map(([name, it]) => [name, { ...it, run }]);
  expectRefused(() => createPlan({ tasks: Object.fromEntries(tasks) }), path);
});

test("a duplicate name", () => {
  expectRefused(() => createPlan({ tasks: { a: run } }).task("a", run), 'The name "a" is taken');
});

test("more than maxTasks", () => {
  const make = () => createPlan({ maxTasks: 1 }).task("a", run).task("b", run);
  expectRefused(make, "2 tasks are more than `maxTasks`, 1.", "limit");
});

test("run rejects where start and machine throw", async () => {
  const plan = createPlan().task("a", { needs: "b", run });
  await expect(plan.run()).rejects.toMatchObject({ code: "invalid-plan" });
  expect(thrownBy(() => plan.machine).code).toBe("invalid-plan");
});

test.each([
  [{ id: 42 }, "Run: `id` is not a known field."],
  [{ signal: new AbortController() }, "Run: `signal` must be an AbortSignal"],
  [{ clock: {} }, "Run: `clock` must be an object with `setTimeout` and `clearTimeout`"],
])("a run with %j", (options, message) => {
  expect(() => createPlan().start(options)).toThrow(message);
});

test("a name stays one short line of text in a message", () => {
  const { message } = thrownBy(() => createPlan().task(`\u001b[2J\n${"x".repeat(9999)}`, 1));
  expect(message).toMatch(/^Task "\\u001b\[2J\\nx{1,80}…": /);
});
