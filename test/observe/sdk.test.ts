import { createPlan } from "planchart";
import { attachInspector, inspectorOptions } from "planchart/observe";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { load } from "../../.config/tools/load.mjs";
import { shared } from "../support/shared.js";
import { manyTasks } from "./recorder.js";
import { createTransport, readMessages } from "./sdk-transport.js";

let createInspector;
beforeAll(async () => {
  await shared("tools");
  ({ createInspector } = await load("@statelyai/sdk/inspect"));
});

function openInspector({ ready = true, ...options } = {}) {
  const { transport, connect, messages } = createTransport({ ready });
  const inspector = createInspector({ ...options, transport, autoOpen: false });
  onTestFinished(inspector.destroy);
  return { inspector, connect, seen: () => readMessages(messages) };
}

/** A run in which `first` is done, `nest` is at work, and `last` waits for it. */
async function startHalfway(options = {}) {
  let started;
  let finish;
  const isHalfway = new Promise((resolve) => {
    started = resolve;
  });
  const leaf = () =>
    new Promise((resolve) => {
      finish = resolve;
      started();
    });
  const run = createPlan({ id: "site" })
    .task("first", () => 1)
    .task("nest", { needs: "first", run: createPlan().task("leaf", leaf) })
    .task("last", { needs: "nest", run: ({ add }) => void add("__proto__", () => 3) })
    .start(options);
  await isHalfway;
  return { run, finish: () => finish(2) ?? run.done };
}

const WHOLE_TREE = [
  [undefined, "site"],
  ["body", "leaf"],
  ["nest", "body"],
  ["site", "__proto__"],
  ["site", "first"],
  ["site", "last"],
  ["site", "nest"],
];

const ATTACH = {
  attach: (run, inspector) => inspector.attach(run.actor),
  attachInspector: (run, inspector) => attachInspector(run, inspector.inspect),
};

test("`inspect` shows every task from the start", async () => {
  const { inspector, seen } = openInspector();
  await (await startHalfway({ inspect: inspector.inspect })).finish();
  expect(seen().tree.sort()).toEqual(WHOLE_TREE);
  expect(seen().actor("last").snapshot).toEqual({ status: "done", value: "done" });
});

describe.each(Object.keys(ATTACH))("%s", (way) => {
  test("finds every task of a run that is halfway, and follows it", async () => {
    const { inspector, seen } = openInspector();
    const { run, finish } = await startHalfway();
    ATTACH[way](run, inspector);
    expect(["first", "leaf", "last"].map((name) => seen().actor(name).snapshot.value)).toEqual([
      "done",
      { running: "working" },
      { waiting: "pending" },
    ]);
    expect(Object.keys(seen().actor("last").machine.states)).toHaveLength(6);
    await finish();
    expect(seen().tree.sort()).toEqual(WHOLE_TREE);
    expect(seen().actor("leaf").snapshot.value).toBe("done");
  });

  test("finds each task of a large run once, when it has just started and when it has ended", async () => {
    const run = createPlan({ tasks: manyTasks(300) }).start();
    const [early, late] = [openInspector(), openInspector()];
    ATTACH[way](run, early.inspector);
    await run.done;
    ATTACH[way](run, late.inspector);
    for (const { seen } of [early, late]) {
      expect(seen().tree).toHaveLength(301);
      expect(seen().actor("t299").snapshot.value).toBe("done");
    }
  });

  test("loses nothing to a transport that connects after the run", async () => {
    const { inspector, connect, seen } = openInspector({ ready: false });
    const { run, finish } = await startHalfway();
    ATTACH[way](run, inspector);
    await finish();
    connect();
    expect(seen().tree.sort()).toEqual(WHOLE_TREE);
    expect(seen().actor("site").snapshot.value).toBe("done");
  });
});

function awkwardPlan() {
  const circle = { self: {} };
  circle.self = circle;
  return createPlan({ tasks: { big: () => 2n ** 70n, circle: () => circle } }).task("bad", {
    optional: true,
    run: () => Promise.reject(new RangeError("too far")),
  });
}

test("values that JSON cannot hold arrive as summaries", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const { inspector, seen } = openInspector(inspectorOptions);
  const run = awkwardPlan().start();
  attachInspector(run, inspector.inspect);
  await run.done;
  const contextOf = (name) => seen().actor(name).snapshot.context;
  expect(contextOf("big").result).toBe("1180591620717411303424n");
  expect(contextOf("circle").result).toEqual({ self: "[Circular]" });
  expect(contextOf("bad").error).toMatchObject({ name: "RangeError", message: "too far" });
  expect(logged).not.toHaveBeenCalled();
});

test("when the SDK's own `attach` fails on such a value, that is logged and the run goes on", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const run = awkwardPlan().start();
  openInspector().inspector.attach(run.actor);
  expect(await run.done).toMatchObject({ status: "done", results: { big: 2n ** 70n } });
  expect(logged).toHaveBeenCalledWith(expect.any(String), expect.any(TypeError));
});

test("a viewer of the SDK's relay on loopback gets every task", async () => {
  vi.stubGlobal("WebSocket", WebSocket);
  const { createWebSocketTransport } = await load("@statelyai/sdk");
  const { createNodeInspectionRelay } = await load("@statelyai/sdk/node-relay");
  const relay = createNodeInspectionRelay({ host: "127.0.0.1", port: 0 });
  await relay.start();
  const url = `${relay.url}/?r=room`;
  const viewer = createWebSocketTransport({ url, role: "viewer", reconnect: false });
  const transport = createWebSocketTransport({
    url,
    role: "producer",
    producerId: "test",
    reconnect: false,
  });
  onTestFinished(async () => {
    viewer.destroy();
    transport.destroy();
    await relay.stop();
    vi.unstubAllGlobals();
  });
  const messages = [];
  viewer.onMessage((message) => messages.push(message));
  await new Promise((resolve) => viewer.onReady(resolve));

  const inspector = createInspector({ ...inspectorOptions, transport, autoOpen: false });
  const { run, finish } = await startHalfway();
  attachInspector(run, inspector.inspect);
  await finish();
  const lastSnapshot = () => readMessages(messages).actor("site").snapshot;
  await vi.waitFor(() => expect(lastSnapshot().output).toEqual({ status: "done" }), 60_000);
  expect(readMessages(messages).tree.sort()).toEqual(WHOLE_TREE);
});
