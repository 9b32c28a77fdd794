import type { Run } from "../../index.js";
import { isSettled } from "../../react/task-snapshot.js";
import { type Picture, takePicture } from "./picture.js";
import { Steps } from "./steps.js";

/** How often the run's clock is read while nothing else happens. */
const TICK = 100;

/** After a picture that took long, the page gets this many times as long to itself. */
const REST = 3;

interface RunWatch {
  subscribe(notify: () => void): () => void;
  getPicture(): Picture;
  steps: Steps;
  /** Keeps this task among those that are shown, from the next `getPicture` on. */
  pin(name: string | undefined): void;
}

/** A store of a run's pictures, which takes at most one for each animation frame. */
export function watchRun(run: Run): RunWatch {
  let picture: Picture | undefined;
  let pinned: string | undefined;
  const steps = new Steps();

  function subscribe(notify: () => void): () => void {
    // The run may have moved between the render and this call.
    let stale = true;
    let restUntil = 0;
    let frame: number | undefined;

    function draw(): void {
      frame = undefined;
      const start = performance.now();
      if (start < restUntil) {
        request();
        return;
      }
      picture =
        stale || !picture ? takePicture(run, picture, pinned) : { ...picture, now: run.now() };
      stale = false;
      restUntil = start + (performance.now() - start) * (1 + REST);
      if (isSettled(picture.status)) clearInterval(ticker);
      notify();
    }

    function request(): void {
      frame ??= requestAnimationFrame(draw);
    }

    const ticker = setInterval(() => run.now() !== picture?.now && request(), TICK);
    const tasks = run.on("task", (change) => steps.note(change));
    const changes = run.on("change", () => {
      steps.endTurn();
      stale = true;
      request();
    });
    request();
    return () => {
      changes.unsubscribe();
      tasks.unsubscribe();
      clearInterval(ticker);
      if (frame !== undefined) cancelAnimationFrame(frame);
    };
  }

  return {
    subscribe,
    steps,
    getPicture: () => (picture ??= takePicture(run)),
    pin(name) {
      pinned = name;
      if (name !== undefined && !picture?.tasks.has(name))
        picture = takePicture(run, picture, name);
    },
  };
}
