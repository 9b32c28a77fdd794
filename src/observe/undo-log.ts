import type { TaskChange, TaskHandle } from "../index.js";
import type { ObservedRun } from "./checks.js";
import type { LogLevel } from "./log-options.js";
import { findTask, formatChange } from "./task-log-entries.js";
import { quoteName } from "./text.js";

/** Logs a run's undos. `on("task")` does not tell of them, so it reads their histories. */
export class UndoLog {
  /** The undos that have not settled, by their tasks' names. */
  readonly #unsettled = new Set<string>();
  readonly #logged = new WeakSet<TaskChange>();

  constructor(
    private readonly run: ObservedRun,
    private readonly startedAt: number,
    private readonly write: (at: number, level: LogLevel, message: string) => void,
  ) {}

  /** Logs what the undos of these tasks have done since they were last looked at. */
  catchUp(names: Iterable<string> = this.#unsettled): void {
    if (this.run.status === "running" || this.run.status === "paused") return;
    for (const name of names) {
      const undo = findTask(this.run, name)?.undo;
      if (undo) this.#log(name, undo);
    }
  }

  #log(name: string, handle: TaskHandle): void {
    const { actor, history } = handle;
    if (actor.getSnapshot().status === "active") this.#unsettled.add(name);
    else this.#unsettled.delete(name);
    history.forEach((change, at) => {
      if (at === 0 || change.at < this.startedAt || this.#logged.has(change)) return;
      this.#logged.add(change);
      for (const [level, text] of formatChange(change, {
        handle,
        actor,
        change: history[at - 1],
      })) {
        this.write(change.at, level, `task ${quoteName(name)} undo ${text}`);
      }
    });
  }
}
