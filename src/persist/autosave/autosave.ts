import { type Clock, PlanError, type Run, type RunTypes, type Subscription } from "../../index.js";
import { reporter } from "../reporter.js";
import { SaveWriter } from "./save-writer.js";
import { WriteThrottle } from "./write-throttle.js";

/** The part of Web Storage that `autosave` uses. `setItem` may return a promise. */
export interface SaveStorage {
  setItem(key: string, text: string): unknown;
}

export interface AutosaveOptions {
  /** The least time between two writes. It grows with the cost of a save. Default: 10. */
  coolDown?: number | undefined;
  /**
   * Called for a store that fails, and for a value that cannot be stored: once for each, until a write
   * succeeds again. Default: `console.error`.
   */
  onError?: ((error: unknown) => unknown) | undefined;
}

export interface Autosave {
  /** Writes now, and resolves to whether the store then holds the run's state. It never rejects. */
  flush(): Promise<boolean>;
  /** Stops following the run, with no further write. The end of the run does this by itself. */
  unsubscribe(): void;
}

function check(holds: boolean, what: string, expected: string, given: unknown): void {
  if (holds) return;
  const isShown = typeof given === "number" || given === undefined || given === null;
  const got = isShown ? given : `a value of type ${typeof given}`;
  throw new PlanError("invalid-plan", `autosave: ${what} must be ${expected}, but got ${got}.`);
}

function checkOptions(options: AutosaveOptions): void {
  check(typeof options === "object" && options !== null, "`options`", "an object", options);
  const { coolDown = 0, onError = () => {}, ...others } = options;
  check(Number.isFinite(coolDown) && coolDown >= 0, "`coolDown`", "a number, 0 or more", coolDown);
  check(typeof onError === "function", "`onError`", "a function", onError);
  for (const name of Object.keys(others)) {
    const message = `autosave: unknown option ${JSON.stringify(name)}. It takes \`coolDown\` and \`onError\`.`;
    throw new PlanError("invalid-plan", message);
  }
}

/**
 * Keeps the text of `run.save()` in a store, from now until the run ends.
 *
 * @example
 * const text = localStorage.getItem("upload");
 * const run = plan.start({ restore: text === null ? undefined : parse(text) });
 * autosave(run, localStorage, "upload");
 */
export function autosave<Types extends RunTypes>(
  run: Run<Types>,
  storage: SaveStorage,
  key: string,
  options: AutosaveOptions = {},
): Autosave {
  check(typeof run?.save === "function", "`run`", "what `plan.start` or `runOf` returns", run);
  check(typeof storage?.setItem === "function", "`storage`", "an object with `setItem`", storage);
  check(typeof key === "string", "`key`", "a string", key);
  checkOptions(options);

  const { coolDown = 10, onError } = options;
  const report = reporter("autosave", key, onError);
  const writer = new SaveWriter((text) => storage.setItem(key, text), report);
  const throttle = new WriteThrottle(run.actor.clock as Clock, coolDown, (isFlush) =>
    writer.write(run.save, isFlush),
  );

  const changed = (): void => throttle.markChanged();
  const watch = (): Subscription => run.actor.subscribe({ next: changed, error: changed });
  let snapshots: Subscription | undefined = watch();
  // An actor that is stopped and started again, as in StrictMode, drops its subscribers unannounced.
  const tasks = run.on("task", () => {
    snapshots?.unsubscribe();
    snapshots = watch();
    changed();
  });

  function unsubscribe(): void {
    snapshots?.unsubscribe();
    snapshots = undefined;
    tasks.unsubscribe();
    throttle.discardChanges();
  }

  changed();
  void run.done.then(() => {
    if (!snapshots) return;
    unsubscribe();
    void throttle.flush();
  });
  return { flush: () => throttle.flush(), unsubscribe };
}
