import axe from "axe-core";
import { createPlan, createPool } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { RunView } from "planchart/view";
import { StrictMode, version } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import * as plans from "./plans.js";

let clock;
let root;

/** Gives the next test an empty page and a new clock. */
function reset() {
  root?.unmount();
  root = createRoot(document.getElementById("root"));
  clock = createVirtualClock();
  Object.assign(window, { clock, root, work: plans.timedBodies(clock) });
}

function show(run, props = {}) {
  Object.assign(window, { run });
  const view = <RunView run={run} {...props} />;
  flushSync(() => root.render(<StrictMode>{view}</StrictMode>));
}

/** Starts a plan on the virtual clock, shows it, and moves the clock. */
async function play(plan, ms = 0, props = {}) {
  show(plan.start({ clock }), props);
  await clock.advance(ms);
}

/** Shows a run that is already this far, and so spares a large one its slow updates on the way. */
async function showAt(plan, ms) {
  const run = plan.start({ clock });
  await clock.advance(ms);
  show(run);
}

/** Waits for the graph or the table. A locator would look for them only every half second. */
async function drawn() {
  while (!document.querySelector(".pc-node, .pc-table, .pc-empty"))
    await new Promise(requestAnimationFrame);
}

reset();
Object.assign(window, {
  axe,
  createPlan,
  createPool,
  drawn,
  play,
  plans,
  reset,
  show,
  showAt,
  version,
});
