import { createPlan } from "planchart";
import { dehydrate } from "planchart/persist";
import { expect, test } from "vitest";

const SECRET = "s3cret";
const sent = (run) => JSON.parse(JSON.stringify(dehydrate(run)));
const statesOf = ({ tasks }) =>
  Object.fromEntries(Object.entries(tasks).map(([name, { state }]) => [name, state]));

test("has no error, checkpoint or key, and the page runs what was not done", async () => {
  let isServer = true;
  const calls = [];
  const failing = ({ name, checkpoint, resumeFrom }) => {
    calls.push(`${name} ${resumeFrom}`);
    checkpoint(SECRET);
    if (isServer) throw Object.assign(new Error(SECRET), { token: SECRET });
    return name;
  };
  const plan = createPlan({ live: true, resources: { api: { limit: 9, per: 1e6, keyed: true } } })
    .task("user", { uses: { api: { key: SECRET } }, run: ({ input }) => ({ id: input.id }) })
    .task("retried", { retry: 1, run: (it) => (it.attempt === 1 ? failing(it) : "second") })
    .task("failed", failing)
    .task("optional", { optional: true, out: { error: "errors" }, run: failing })
    .task("thrown", { out: { error: "texts" }, run: () => (isServer ? Promise.reject(SECRET) : 1) })
    .task("dependent", { needs: "failed", run: () => 1 })
    .task("cancelled", { lazy: true, run: () => 1 });
  const run = plan.start({ input: { id: 1 } });
  run.task("cancelled").cancel(SECRET);
  await run.settled();
  expect(JSON.stringify(run.save())).toContain(SECRET);
  const save = sent(run);
  await run.cancel(SECRET);
  expect(JSON.stringify([save, dehydrate(run)])).not.toMatch(/s3cret|stack/);

  isServer = false;
  calls.length = 0;
  const page = plan.start({ restore: save });
  expect(page.report().results).toEqual({ user: { id: 1 }, retried: "second" });
  expect((await page.settled()).errors).toEqual({});
  expect([page.input, calls]).toEqual([{ id: 1 }, ["failed undefined", "optional undefined"]]);
  await page.cancel();
});

test("lets an update rerun only what read the field", async () => {
  const calls = [];
  const reads =
    (field) =>
    ({ name, input }) =>
      calls.push(name) && input[field];
  const plan = createPlan().task("user", reads("id")).task("search", reads("query"));
  const run = plan.start({ input: { id: 1, query: "" }, live: true });
  await run.settled();
  run.close();
  const page = plan.start({ restore: sent(run), live: true });
  expect(page.status).toBe("running");
  page.update({ id: 1, query: "tea" });
  expect((await page.settled()).results).toEqual({ user: 1, search: "tea" });
  expect(calls).toEqual(["user", "search", "search"]);
});

test("keeps the events of done tasks for a reader that is yet to run", async () => {
  const plan = createPlan({ live: true })
    .task("rows", { out: { row: "rows*" }, run: ({ publish }) => publish("row", 7) })
    .task("first", { lazy: true, in: "rows*", run: ({ get }) => get("rows*") });
  const run = plan.start();
  await run.settled();
  expect(
    await plan
      .start({ restore: sent(run) })
      .task("first")
      .result(),
  ).toBe(7);
});

test("an added task that was not done is loaded, added again, or cancelled", async () => {
  let isServer = true;
  const flaky = () => (isServer ? Promise.reject(new Error(SECRET)) : 1);
  const plan = createPlan({ live: true, load: (name) => (name === "known" ? flaky : undefined) })
    .task("waits", ({ add }) => add("child", flaky).result())
    .task("leaves", ({ add }) => [add("known", flaky).name, add("unknown", flaky).name]);
  const run = plan.start();
  await run.settled();
  const save = sent(run);
  isServer = false;
  expect(JSON.stringify(save)).not.toContain(SECRET);
  expect(statesOf(await plan.start({ restore: save }).settled())).toEqual({
    ...{ waits: "done", child: "done" },
    ...{ leaves: "done", known: "done", unknown: "cancelled" },
  });
});

test("has only the result of a nested plan", async () => {
  const inner = createPlan()
    .task("tip", { optional: true, run: () => Promise.reject(new Error(SECRET)) })
    .task("book", () => 1);
  const plan = createPlan().task("trip", inner);
  const run = plan.start();
  await run.done;
  expect(JSON.stringify(dehydrate(run))).not.toContain(SECRET);
  expect(await plan.run({ restore: sent(run) })).toEqual({ trip: { book: 1 } });
});

test("refuses what is not a run", () => {
  expect(() => dehydrate(createPlan())).toThrow(/`run`.*a run/);
});
