import type { TaskChange, TaskHandle } from "../index.js";
import type { ObservedRun } from "./checks.js";
import type { LogLevel } from "./log-options.js";
import { formatChange, formatFailure } from "./task-log-entries.js";
import { quoteName } from "./text.js";
import { failedUndosOf, undosOf } from "./undos.js";

/** Logs a run's undos. `on("task")` does not tell of them, so it reads their histories. */
export class UndoLog {
  /** The tasks that have an undo which has not settled. */
  readonly #unsettled = new Set<string>();
  /** The tasks for which a failed undo has been logged. */
  readonly #failed = new Set<string>();
  readonly #logged = new WeakSet<TaskChange>();

  constructor(
    private readonly run: ObservedRun,
    private readonly startedAt: number,
    private readonly write: (at: number, level: LogLevel, message: string) => void,
  ) {}

  /** Logs what the undos of these tasks have done since they were last looked at. */
  catchUp(names: Iterable<string> = this.#unsettled): void {
    for (const name of names) {
      const undos = undosOf(this.run, name);
      for (const undo of undos) this.#log(name, undo);
      if (undos.some(({ actor }) => actor.getSnapshot().status === "active"))
        this.#unsettled.add(name);
      else this.#unsettled.delete(name);
    }
  }

  /** Logs the work that was not undone though no call of an undo failed here, as after a deploy. */
  logOtherFailures(at: number): void {
    for (const [name, error] of failedUndosOf(this.run)) {
      this.catchUp([name]);
      if (!this.#failed.has(name))
        this.write(at, "error", `task ${quoteName(name)} undo failed${formatFailure(error)}`);
    }
  }

  #log(name: string, handle: TaskHandle): void {
    const { actor, history } = handle;
    const number = handle.name.slice(`undo ${name}`.length);
    history.forEach((change, at) => {
      if (at === 0 || change.at < this.startedAt || this.#logged.has(change)) return;
      this.#logged.add(change);
      if (change.state === "failed") this.#failed.add(name);
      const seen = { handle, actor, change: history[at - 1] };
      for (const [level, text] of formatChange(change, seen))
        this.write(change.at, level, `task ${quoteName(name)} undo${number} ${text}`);
    });
  }
}
