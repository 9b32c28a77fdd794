import { createBrowserInspector, createBrowserReceiver } from "@statelyai/inspect";
import { createPlan } from "planchart";
import { inspectorOptions } from "planchart/observe";
import { manyTasks } from "./recorder.js";

// One script for both pages: the application, and the receiver that stands in for the hosted page.

function openInspector(where) {
  const url = `${location.origin}/receiver`;
  if (where === "window") return createBrowserInspector({ ...inspectorOptions, url });
  const iframe = document.body.appendChild(document.createElement("iframe"));
  return createBrowserInspector({ ...inspectorOptions, url, iframe });
}

let inspector;

/** Idle callbacks keep their order, so this one follows all of the inspector's. */
async function runInspected(plan) {
  const { results } = await plan.start({ inspect: inspector.inspect }).done;
  await new Promise((resolve) => requestIdleCallback(resolve));
  return results;
}

Object.assign(window, {
  received: [],
  connect: () => void createBrowserReceiver().subscribe((event) => window.received.push(event)),
  openInspector(where) {
    inspector = openInspector(where);
  },
  runMany: () => runInspected(createPlan({ id: "many", tasks: manyTasks(300) })),
  async runAwkward() {
    const circle = {};
    circle.self = circle;
    const node = document.querySelector("#root");
    const values = { big: 2n ** 70n, circle, node, buffer: new Uint8Array(1e7) };
    const tasks = Object.fromEntries(Object.entries(values).map(([name, it]) => [name, () => it]));
    const plan = createPlan({ id: "awkward", tasks })
      .task("bad", { optional: true, run: () => Promise.reject(new RangeError("too far")) })
      .task("same", {
        needs: Object.keys(values),
        run: ({ results }) => Object.keys(values).every((it) => results[it] === values[it]),
      });
    return (await runInspected(plan)).same;
  },
});
