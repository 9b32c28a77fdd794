import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { createInspector, createWebSocketInspector } from "@statelyai/inspect";
import { WebSocketServer } from "ws";
import { judge, loadBuilt } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");
const { attachInspector, inspectorOptions } = await loadBuilt("src/observe/index.js");

const planOf = (size) =>
  createPlan({
    concurrency: 10,
    tasks: Object.fromEntries(Array.from({ length: size }, (_, at) => [`t${at}`, () => at])),
  });

/** `@statelyai/inspect` defers each event by a timer, and timers keep their order. */
const delivered = () => new Promise((done) => setTimeout(done, 0));

/** Each way runs a plan under an inspector that writes JSON, and gives how many actors it showed. */
function waysWith(sdk) {
  const withInspect = (inspectRun) => async (plan) => {
    let actors = 0;
    const send = (event) => {
      JSON.stringify(event);
      if (event.type === "@xstate.actor") actors++;
    };
    await inspectRun(plan, createInspector({ send }, inspectorOptions));
    await delivered();
    return actors;
  };
  const withSdk = (inspectRun) => async (plan) => {
    const onReady = (handler) => handler() ?? (() => {});
    const transport = { ready: true, send: JSON.stringify, onReady, onMessage: () => () => {} };
    const inspector = sdk.createInspector({ ...inspectorOptions, transport, autoOpen: false });
    await inspectRun(plan, inspector);
    return inspector.actors.size;
  };
  const early = (plan, { inspect }) => plan.run({ inspect });
  const halfway = (attach) => async (plan, inspector) => {
    const run = plan.start();
    await run.task(`t${run.progress().total / 2}`).result();
    attach(run, inspector);
    await run.done;
  };
  const ours = halfway((run, { inspect }) => attachInspector(run, inspect));
  return {
    "@statelyai/inspect from the start": withInspect(early),
    "@statelyai/inspect, attachInspector halfway": withInspect(ours),
    "@statelyai/sdk from the start": withSdk(early),
    "@statelyai/sdk, attachInspector halfway": withSdk(ours),
    "@statelyai/sdk, its own attach halfway": withSdk(halfway((run, it) => it.attach(run.actor))),
  };
}

async function microsPerTask(way, size) {
  const plan = planOf(size);
  const before = process.cpuUsage();
  const actors = await way(plan);
  const { user, system } = process.cpuUsage(before);
  if (actors !== size + 1) throw new Error(`${actors} actors were shown, not ${size + 1}.`);
  return (user + system) / size;
}

/** How many tasks' charts a receiver on loopback gets, when it connects after the run. */
async function chartsAfterRun(size) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  const url = `ws://127.0.0.1:${server.address().port}`;
  const inspector = createWebSocketInspector({ ...inspectorOptions, url, autoStart: false });
  await planOf(size).run({ inspect: inspector.inspect });
  await delivered();
  let charts = 0;
  await new Promise((done) => {
    server.on("connection", (socket) =>
      socket.on("message", (text) => {
        const { type, parentId, definition, snapshot } = JSON.parse(text);
        if (parentId && definition.includes('"states"')) charts++;
        if (type === "@xstate.snapshot" && snapshot.output) done();
      }),
    );
    inspector.start();
  });
  inspector.stop();
  server.close();
  return charts;
}

export default async function inspector() {
  const tools = resolve(".config/tools");
  const env = { ...process.env, npm_config_engine_strict: "false" };
  execFileSync(process.execPath, [resolve(".scripts/install.mjs")], { cwd: tools, env });
  const { load } = await import(pathToFileURL(resolve(tools, "load.mjs")).href);
  for (const [name, way] of Object.entries(waysWith(await load("@statelyai/sdk/inspect")))) {
    await microsPerTask(way, 1000);
    const [small, large] = [await microsPerTask(way, 1000), await microsPerTask(way, 10_000)];
    console.log(
      `${name}, CPU µs per task: ${small.toFixed(0)} at 1,000, ${large.toFixed(0)} at 10,000`,
    );
    judge("10,000 against 1,000", large / small, 2);
  }
  console.log("a WebSocket receiver that connects after 10,000 tasks");
  judge("tasks with their charts", await chartsAfterRun(10_000), 10_000, "at least");
}
