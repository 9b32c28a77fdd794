import { AsyncLocalStorage } from "node:async_hooks";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { createHarness } from "../support/harness.js";

const tenant = new AsyncLocalStorage();
const whoAmI = () => tenant.getStore();

afterEach(() => vi.restoreAllMocks());

describe.each(["with", "without"])("on a host %s AsyncResource", (has) => {
  let createPlan;
  beforeEach(async () => {
    if (has === "without") vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
    vi.resetModules();
    ({ createPlan } = await import("planchart"));
    vi.restoreAllMocks();
  });

  test("a body, its retries, its `when` and its `retry.if` see the context of the add", async () => {
    const { start, clock } = createHarness();
    const queue = tenant.run("starter", () => start(createPlan({ open: true, concurrency: 1 })));
    const seen = { north: [], south: [], east: [] };
    for (const name of Object.keys(seen)) {
      const look = () => seen[name].push(whoAmI()) > 0;
      const run = async ({ attempt }) => {
        look();
        await clock.sleep(5);
        if (attempt === 1) throw new Error("once");
      };
      tenant.run(name, () =>
        queue.add({ when: look, retry: { times: 1, delay: 3, if: look }, run }),
      );
    }
    await clock.runAll();
    for (const [name, stores] of Object.entries(seen)) expect(stores).toEqual(Array(4).fill(name));
  });

  test("a task from a body or from an event has its adder's context, and a declared one the start's", async () => {
    const { start, finish } = createHarness();
    const plan = createPlan()
      .task("parent", ({ add }) => tenant.run("span", () => add(whoAmI).result()))
      .task("late", { after: "parent", run: whoAmI });
    const run = tenant.run("starter", () => start(plan));
    tenant.run("sender", () => run.actor.send({ type: "add", name: "sent", definition: whoAmI }));
    expect((await finish(run)).results).toMatchObject({
      parent: "span",
      late: "starter",
      sent: "sender",
    });
  });

  test("a `when` does not change the start order", async () => {
    const { run, takes, starts } = createHarness();
    const tasks = { low: takes(1), high: { priority: 1, when: () => true, run: takes(1) } };
    await run(createPlan({ concurrency: 1, tasks }));
    expect(starts).toEqual(["high", "low"]);
  });
});

test("a flush calls bodies at once, and lends its context to no body or listener", async () => {
  vi.resetModules();
  const { createPlan } = await import("planchart");
  const seen = [];
  const look = () => seen.push(whoAmI());
  const queue = tenant.run("starter", () => createPlan({ open: true }).task("a", look).start());
  const heard = new Set();
  queue.on("task", () => heard.add(whoAmI()));
  tenant.run("adder", () => queue.add(look));
  queue.add(look);
  tenant.run("flusher", () => queue.flush());
  expect([seen, [...heard]]).toEqual([["starter", "adder", undefined], ["starter"]]);
});
