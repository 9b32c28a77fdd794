import type { Run } from "../../index.js";
import { isSettled } from "../../react/task-snapshot.js";
import { buildRunModel, type RunModel } from "./run-model.js";
import { StepCounter } from "./step-counter.js";

/** How often the run's clock is read while nothing else happens. */
const CLOCK_POLL_MS = 100;

/** After an update that took long, the page gets this many times as long to itself. */
const IDLE_FACTOR = 3;

interface ModelStore {
  subscribe(notify: () => void): () => void;
  getModel(): RunModel;
  stepCounter: StepCounter;
  /** Keeps this task among those that are shown, from the next `getModel` on. */
  pin(name: string | undefined): void;
}

/** A store of a run's model, which it updates at most once in each animation frame. */
export function createModelStore(run: Run): ModelStore {
  let model: RunModel | undefined;
  let pinned: string | undefined;
  const stepCounter = new StepCounter();

  function subscribe(notify: () => void): () => void {
    // The run may have moved between the render and this call.
    let isStale = true;
    let idleUntil = 0;
    let frame: number | undefined;

    function update(): void {
      frame = undefined;
      const start = performance.now();
      if (start < idleUntil) {
        requestUpdate();
        return;
      }
      model = isStale || !model ? buildRunModel(run, model, pinned) : { ...model, now: run.now() };
      isStale = false;
      idleUntil = start + (performance.now() - start) * (1 + IDLE_FACTOR);
      if (isSettled(model.status)) clearInterval(ticker);
      notify();
    }

    function requestUpdate(): void {
      frame ??= requestAnimationFrame(update);
    }

    const ticker = setInterval(() => run.now() !== model?.now && requestUpdate(), CLOCK_POLL_MS);
    const tasks = run.on("task", (change) => stepCounter.record(change));
    const changes = run.on("change", () => {
      stepCounter.endTurn();
      isStale = true;
      requestUpdate();
    });
    requestUpdate();
    return () => {
      changes.unsubscribe();
      tasks.unsubscribe();
      clearInterval(ticker);
      if (frame !== undefined) cancelAnimationFrame(frame);
    };
  }

  return {
    subscribe,
    stepCounter,
    getModel: () => (model ??= buildRunModel(run)),
    pin(name) {
      pinned = name;
      if (name !== undefined && !model?.tasks.has(name)) model = buildRunModel(run, model, name);
    },
  };
}
