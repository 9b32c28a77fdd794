import type { Run } from "../../index.js";
import { isFinalState, nextMacrotask } from "../../internal.js";
import { type RunModel, RunModelBuilder } from "./run-model.js";
import { StepCounter } from "./step-counter.js";

/** How often the run's clock is read while nothing else happens. */
const CLOCK_POLL_MS = 100;

/** After an update, the run gets the thread to itself for this many times as long. */
const IDLE_FACTOR = 15;

/** The limit to that, so that one slow moment never leaves a small run looking stuck. */
const maxIdleMs = ({ tasks }: RunModel): number => Math.min(2000, 4 * tasks.length);

/** An update that takes longer than this would drop a frame, so it waits for scrolling to end. */
const SLOW_UPDATE_MS = 12;
const SCROLL_END_MS = 200;

interface ModelStore {
  subscribe(notify: () => void): () => void;
  /** There is none until the store has a subscriber. */
  getModel(): RunModel | undefined;
  stepCounter: StepCounter;
  /** Says that the user is scrolling. */
  onUserScroll(): void;
  /** Says that the user may have given a command, whose effect should show at once. */
  onUserCommand(): void;
}

/** A store of a run's model, which it updates at most once in each animation frame. */
export function createModelStore(run: Run, group: string | undefined): ModelStore {
  const stepCounter = new StepCounter();
  let model: RunModel | undefined;
  let buildCost = 0;
  let idleUntil = 0;

  function subscribe(notify: () => void): () => void {
    const builder = new RunModelBuilder(run, group);
    let frame: number | undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;

    function update(isFirst = false): void {
      frame = undefined;
      const start = performance.now();
      const previous = model;
      model = builder.build();
      if (model.tasks !== previous?.tasks) buildCost = performance.now() - start;
      if (isFinalState(model.status)) clearInterval(ticker);
      notify();
      // What it costs to mount says nothing of later updates.
      if (isFirst) return;
      // Most of the cost is the browser's drawing, which is over when the next task begins.
      const limit = maxIdleMs(model);
      void nextMacrotask().then(() => {
        const end = performance.now();
        idleUntil = end + Math.min(limit, (end - start) * IDLE_FACTOR);
      });
    }

    function updateIfDue(): void {
      frame = undefined;
      const wait = idleUntil - performance.now();
      if (wait <= 0 || isFinalState(run.status)) update();
      else timer = setTimeout(requestUpdateNow, wait);
    }

    function requestUpdateNow(): void {
      clearTimeout(timer);
      timer = undefined;
      frame ??= requestAnimationFrame(updateIfDue);
    }

    function requestUpdate(): void {
      if (timer === undefined || idleUntil === 0 || isFinalState(run.status)) requestUpdateNow();
    }

    let polledAt = run.now();
    const ticker = setInterval(() => {
      // Other runs change a pool without a word to this one.
      const mayChange = model?.isLive || model?.outline.resources.some(({ pool }) => pool);
      if (mayChange && run.now() !== polledAt) requestUpdate();
      polledAt = run.now();
    }, CLOCK_POLL_MS);
    const subscriptions = [
      run.on("task", (change) => stepCounter.record(change)),
      run.on("change", ({ tasks }) => {
        stepCounter.endTurn();
        builder.index.markChanged(tasks);
        requestUpdate();
      }),
    ];
    idleUntil = 0;
    update(true);
    return () => {
      for (const subscription of subscriptions) subscription.unsubscribe();
      clearInterval(ticker);
      clearTimeout(timer);
      if (frame !== undefined) cancelAnimationFrame(frame);
    };
  }

  return {
    subscribe,
    stepCounter,
    getModel: () => model,
    onUserCommand() {
      idleUntil = 0;
    },
    onUserScroll() {
      if (buildCost < SLOW_UPDATE_MS) return;
      idleUntil = Math.max(idleUntil, performance.now() + SCROLL_END_MS);
    },
  };
}
