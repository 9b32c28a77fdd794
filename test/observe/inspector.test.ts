import { once } from "node:events";
import { createWebSocketInspector } from "@statelyai/inspect";
import { createPlan } from "planchart";
import { taskMachine } from "planchart/machines";
import { inspectorOptions } from "planchart/observe";
import { expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import { createActor, createMachine, fromPromise, toPromise } from "xstate";
import { collect, createHarness } from "../support/harness.js";
import { createRecorder, manyTasks, read, whole } from "./recorder.js";

async function inspected(plan, options?) {
  const { inspect, delivered } = createRecorder(options);
  const report = await createHarness().run(plan, { inspect });
  return { report, ...(await delivered()) };
}

test("each task is a named child of its plan, with its whole chart and every state", async () => {
  const plan = createPlan({ id: "site" })
    .task("fetch", () => "page")
    .task("__proto__", { needs: "fetch", run() {} });
  const { tree, chart, snapshots, last } = await inspected(plan);
  expect(tree).toEqual([
    [undefined, "site"],
    ["site", "fetch"],
    ["site", "__proto__"],
  ]);
  expect(chart("site")).toEqual(whole(plan.machine));
  expect(chart("fetch")).toEqual(whole(taskMachine));
  expect(snapshots("fetch").map(({ value }) => value)).toEqual([
    { waiting: "pending" },
    "ready",
    { running: "working" },
    "done",
  ]);
  expect(last("fetch").context).toEqual({
    name: "fetch",
    attempts: 1,
    progress: 1,
    result: "page",
  });
  expect(last("site")).toEqual({
    status: "done",
    value: "done",
    context: { tasks: 2, unsettled: 0, slots: 0, blocked: 0, forgotten: 0 },
    output: { status: "done" },
  });
});

test("a nested plan or actor is a child of its task, and an added task of its plan", async () => {
  const inner = createPlan({ id: "inner" }).task("leaf", () => 1);
  const { tree, last, messages } = await inspected(
    createPlan({ id: "outer" })
      .task("nest", inner)
      .task("actor", { needs: "nest", run: fromPromise(async () => 2) })
      .task("fan", { needs: "actor", run: ({ add }) => void add("extra", () => 3) }),
  );
  expect(tree.slice(4)).toEqual([
    ["nest", "inner"],
    ["inner", "leaf"],
    ["actor", "body"],
    ["outer", "extra"],
  ]);
  expect(last("nest").context.result).toEqual({ leaf: 1 });
  expect(messages.find(({ type }) => type === "body.spawn")).not.toHaveProperty("logic");
  expect(messages).toContainEqual({ to: "outer", type: "task.added", name: "extra" });
});

test("topic events go from the publisher to the plan, and on to each reader", async () => {
  const { takes, finish, start } = createHarness();
  const { inspect, delivered } = createRecorder();
  const plan = createPlan({ id: "p" })
    .task("source", { out: "rows", run: takes(5, ({ publish }) => publish("rows", 1n) ?? 2) })
    .task("first", { in: "rows", run: ({ get }) => get("rows") })
    .task("all", { in: "rows", run: ({ stream }) => collect(stream("rows")) });
  await finish(start(plan, { inspect }));
  expect((await delivered()).messages).toEqual(
    expect.arrayContaining(
      [
        { from: "source", to: "p", type: "body.publish", value: "1n" },
        { from: "p", to: "first", type: "topic.answer", answer: { kind: "value", value: "1n" } },
        { from: "p", to: "all", type: "topic.event", value: "1n" },
        { from: "p", to: "all", type: "topic.event", value: 2 },
      ].map((message) => expect.objectContaining({ ...message, topic: "rows" })),
    ),
  );
});

test("errors are readable, in events and in the task's context", async () => {
  const error = Object.assign(new TypeError("no route", { cause: new Error("down") }), { port: 1 });
  const { last, messages } = await inspected(
    createPlan()
      .task("bad", () => Promise.reject(error))
      .task("next", { needs: "bad", run() {} }),
  );
  const shown = {
    name: "TypeError",
    message: "no route",
    stack: expect.stringContaining("inspector.test.ts"),
    port: 1,
    cause: { message: "down" },
  };
  expect(last("bad").context.error).toMatchObject(shown);
  expect(messages.find(({ type }) => type === "task.failed").error).toMatchObject(shown);
  expect(last("next").context.reason).toMatchObject({ code: "dependency-failed" });
});

test("awkward results are summarised, and dependents get the real ones", async () => {
  const circle = { name: "circle", self: {} };
  circle.self = circle;
  const values = { big: 2n ** 70n, circle, buffer: new Uint8Array(1e7), map: new Map([[1, 2]]) };
  const tasks = Object.fromEntries(Object.entries(values).map(([name, it]) => [name, () => it]));
  const same = ({ results }) => Object.keys(values).every((it) => results[it] === values[it]);
  const { last, events } = await inspected(
    createPlan({ tasks }).task("same", { needs: Object.keys(values), run: same }),
  );
  expect([...Object.keys(values), "same"].map((name) => last(name).context.result)).toEqual([
    "1180591620717411303424n",
    { name: "circle", self: "[Circular]" },
    "[Uint8Array, 10000000 bytes]",
    { Map: [[1, 2]] },
    true,
  ]);
  expect(JSON.parse(JSON.stringify(events))).toEqual(events);
});

test("what is sent for an event does not grow with the plan", async () => {
  const largest = async (count) => {
    const { events } = await inspected(createPlan({ concurrency: 4, tasks: manyTasks(count) }));
    const texts = events.map((it) => JSON.stringify({ ...it, definition: "" }));
    return Math.max(...texts.map((text) => text.replace(/\d+/g, "0").length));
  };
  expect(await largest(200)).toBe(await largest(12));
});

test("nor does what the inspector walks, after the first snapshot", async () => {
  const largest = async (count) => {
    const sizes = [];
    const inspect = ({ type, event, snapshot }) => {
      if (type !== "@xstate.snapshot" || event.type === "xstate.init") return;
      sizes.push(JSON.stringify(snapshot).replace(/\d+/g, "0").length);
    };
    await createPlan({ tasks: { ...manyTasks(count), list: () => Array(count) } }).run({ inspect });
    return Math.max(...sizes);
  };
  expect(await largest(300)).toBe(await largest(3));
});

test("an application's machine keeps its chart, its state and its data", async () => {
  const { inspect, delivered } = createRecorder();
  const deep = (levels) => (levels ? { initial: "in", states: { in: deep(levels - 1) } } : {});
  const context = {
    cart: Array.from({ length: 50 }, (_, id) => ({ id, price: { net: 1 } })),
    ledger: { owner: "me" },
  };
  const src = createPlan({ tasks: { pay: () => 1 } }).machine;
  const shop = createMachine({
    id: "shop",
    context,
    initial: "paying",
    states: {
      paying: { ...deep(7), invoke: { id: "checkout", src: "plan", onDone: "paid" } },
      paid: { type: "final" },
    },
  }).provide({ actors: { plan: src } });
  const actor = createActor(shop, { inspect }).start();
  actor.send({ type: "note", lines: context.cart });
  await toPromise(actor);
  const { tree, chart, snapshots, last, messages } = await delivered();
  expect(tree).toEqual([
    [undefined, "shop"],
    ["shop", "checkout"],
    ["checkout", "pay"],
  ]);
  expect(chart("shop")).toEqual(whole(shop));
  expect(JSON.stringify(snapshots("shop")[0].value).match(/"in"/g)).toHaveLength(7);
  expect(last("shop")).toMatchObject({ value: "paid", context });
  expect(messages).toContainEqual({ to: "shop", type: "note", lines: context.cart });
});

test("the inspector's own options for hiding data still apply", async () => {
  const { events, last } = await inspected(createPlan({ tasks: { token: () => "secret" } }), {
    sanitizeEvent: ({ type }) => ({ type }),
    sanitizeContext: ({ result, ...others }) => others,
  });
  expect(last("token").value).toBe("done");
  expect(JSON.stringify(events)).not.toContain("secret");
});

test("a WebSocket gets all of 300 tasks that ran before it opened, and what follows", async () => {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  const url = `ws://127.0.0.1:${server.address().port}`;
  const inspector = createWebSocketInspector({ ...inspectorOptions, url, autoStart: false });
  onTestFinished(() => {
    inspector.stop();
    server.close();
  });
  const { inspect } = inspector;
  const text = "x".repeat(5000);
  await createPlan({ id: "early", tasks: { ...manyTasks(299), text: () => text } }).run({
    inspect,
  });
  await createRecorder().delivered();

  const events = [];
  server.on("connection", (socket) => socket.on("message", (it) => events.push(JSON.parse(it))));
  inspector.start();
  const [socket] = await once(server, "connection");
  await once(socket, "message");
  await createPlan({ id: "late", tasks: { big: () => 1n } }).run({ inspect });
  await createRecorder().delivered();
  inspector.stop();
  await once(socket, "close");

  const { tree, chart, last } = read(events);
  expect(tree.filter(([parent]) => parent === "early")).toHaveLength(300);
  expect(chart("t0")).toEqual(whole(taskMachine));
  expect(last("early")).toMatchObject({ value: "done", context: { tasks: 300 } });
  expect(last("text").context.result).toBe(`${text.slice(0, 2000)}… (5000 characters)`);
  expect(last("big").context.result).toBe("1n");
});

test("a late receiver gets the charts of 10,000 tasks: their events fit the buffer twice over", async () => {
  const eventsOf = async (count) =>
    (await inspected(createPlan({ concurrency: 1, tasks: manyTasks(count) }))).events.length;
  const perTask = ((await eventsOf(20)) - (await eventsOf(10))) / 10;
  expect(perTask * 10_000 * 2).toBeLessThanOrEqual(inspectorOptions.maxDeferredEvents);
});
