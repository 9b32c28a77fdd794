import axe from "axe-core";
import { createPlan, createPool } from "planchart";
import { createVirtualClock } from "planchart/testing";
import { RunView } from "planchart/view";
import { StrictMode, version } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import * as plans from "./plans.js";

const clock = createVirtualClock();
const root = createRoot(document.getElementById("root"));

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

Object.assign(window, {
  axe,
  clock,
  createPlan,
  createPool,
  play,
  root,
  plans,
  show,
  version,
  work: plans.timedBodies(clock),
});
