import { nextRefill } from "../../../machines/plan/limits/resources.js";
import { steadyTimeOn } from "../../../machines/plan/state/clock.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import { quote } from "../../../machines/plan/state/wording.js";
import type { RunPort, TaskPort } from "../task/task-port.js";
import { Timer } from "../timer.js";

const POLL_MS = 20;

/** How often the tasks' requests are checked, and after how many silent checks one has ended. */
const CHECK_MS = 100;
const SILENT_CHECKS = 5;

/**
 * On a host with request scopes, a request that waits only for others is ended as hung, and its
 * timers and callbacks end with it. So each request that has a task or awaits the run polls it with
 * a timer of its own, which stands in for the timers of ended requests and fails the tasks that
 * those left.
 */
export class RequestWatch {
  /** The unsettled added tasks, each with the number of checks since its request last polled. */
  readonly #silence = new Map<TaskPort, number>();
  #checkedAt = 0;

  constructor(
    private readonly run: RunPort,
    private readonly takeOverTurns: () => void,
  ) {}

  watchTask(task: TaskPort): void {
    this.#pollWhile(() => {
      if (task.outcome) this.#silence.delete(task);
      else this.#silence.set(task, 0);
      return !task.outcome;
    });
  }

  watchPromise(promise: Promise<unknown>): void {
    let isPending = true;
    const end = (): void => {
      isPending = false;
    };
    promise.then(end, end);
    this.#pollWhile(() => isPending);
  }

  #pollWhile(goesOn: () => boolean): void {
    const wait = (): unknown =>
      goesOn() &&
      new Timer(this.run.clock, POLL_MS, () => {
        if (wait()) this.#poll();
      });
    try {
      wait();
    } catch {
      // Outside any request there are no timers, and nothing that could end.
      this.#silence.clear();
    }
  }

  #poll(): void {
    const { run } = this;
    const now = steadyTimeOn(run.clock);
    const at = nextRefill(run.ledger) ?? Infinity;
    if (at <= now) run.send({ type: "window.over", at });
    this.takeOverTurns();
    if (now - this.#checkedAt < CHECK_MS) return;
    this.#checkedAt = now;
    for (const [task, checks] of this.#silence) {
      if (checks < SILENT_CHECKS && !task.outcome) this.#silence.set(task, checks + 1);
      else this.#failLeftBehind(task);
    }
  }

  #failLeftBehind(task: TaskPort): void {
    const { name } = task.spec;
    this.#silence.delete(task);
    if (task.outcome) return;
    const message = `Task ${quote(name)} ended with the request that added it. Pass its result to \`waitUntil\`.`;
    this.run.send({ type: "task.reject", name, error: new PlanError("cancelled", message) });
    this.run.turns.postEnding({ task: name, state: "abandoned" });
  }
}
