import type { Run, RunStatus } from "../index.js";
import { hasMethods, watchAbort } from "../internal.js";
import { type OpenedRun, type OpenRunOptions, openRun } from "../persist/open-run/open-run.js";
import type { RecordStore } from "../persist/record-store.js";
import { reporter } from "../persist/reporter.js";
import type { Store } from "../store/store.js";

export interface OpenState {
  readonly run: OpenedRun | undefined;
  readonly status: RunStatus | "opening" | "waiting";
  readonly error: unknown;
}

export interface OpenProps {
  readonly plan: { start(): Run };
  readonly options: OpenRunOptions;
}

export const OPENING: OpenState = { run: undefined, status: "opening", error: undefined };

/** By key, the turns that are ending in this page. The next one waits, so as not to take them for another tab. */
const ending = new Map<string, Promise<void>>();

/** Owns the stored run of one key for a component. Making one has no effect. */
export class RunOpener implements Store<OpenState> {
  readonly #listeners = new Set<() => void>();
  #state = OPENING;

  constructor(public latestProps: OpenProps) {}

  readonly subscribe = (notify: () => void): (() => void) => {
    this.#listeners.add(notify);
    return () => this.#listeners.delete(notify);
  };

  readonly getSnapshot = (): OpenState => this.#state;

  /** The component's effect. Returns its clean-up. */
  mount(): () => void {
    const { key } = this.latestProps.options;
    const unmounted = new AbortController();
    const { signal } = unmounted;
    const turn = Promise.resolve(ending.get(key))
      .then(async () => {
        while (!signal.aborted && (await this.#hold(signal)));
      })
      .catch((error: unknown) => this.#show({ run: undefined, status: "failed", error }, signal));
    return () => {
      this.#show(OPENING, signal);
      unmounted.abort();
      ending.set(key, turn);
      void turn.then(() => ending.get(key) === turn && ending.delete(key));
    };
  }

  /** Opens the run, and shows it until its key is free again. Returns whether the key was lost. */
  async #hold(unmounted: AbortSignal): Promise<boolean> {
    const { plan, options } = this.latestProps;
    const { store, key } = options;
    let lost: AbortSignal | undefined;
    const report = (error: unknown): void =>
      reporter("useOpenRun", key, this.latestProps.options.onError)(error);
    // The `signal` of `openRun` would go on to cancel the run, so only the store is given one.
    const open: RecordStore["open"] = async (_, { wait, signal }) => {
      const either = new AbortController();
      const stops = [unmounted, signal].map(
        (it) => it && watchAbort(it, () => either.abort(it.reason)),
      );
      try {
        unmounted.throwIfAborted();
        const log = await store.open(key, { wait, signal: either.signal });
        if (unmounted.aborted) await log?.close();
        unmounted.throwIfAborted();
        lost = log?.lost;
        return log;
      } finally {
        for (const stop of stops) stop?.();
      }
    };
    const run = await openRun(plan, {
      ...options,
      store: hasMethods(store, "open") ? ({ open } as RecordStore) : store,
      onWait: () => {
        this.#show({ ...OPENING, status: "waiting" }, unmounted);
        return this.latestProps.options.onWait?.();
      },
      onError: (error) => {
        // A page that follows a link loses its key, and that is nothing for the console.
        if (error !== lost?.reason || this.latestProps.options.onError) report(error);
      },
    }).catch((error: unknown) => (lost?.aborted ? undefined : Promise.reject(error)));
    if (!run) return true;

    const release = (): void => void run.release().catch(() => {});
    const show = (): void =>
      this.#show(
        lost?.aborted ? OPENING : { run, status: run.status, error: undefined },
        unmounted,
      );
    const stopWatching = watchAbort(unmounted, release);
    if (unmounted.aborted) release();
    run.on("plan", show);
    show();
    await run.done;
    stopWatching();
    show();
    return !!lost?.aborted;
  }

  #show(state: OpenState, unmounted: AbortSignal): void {
    const { run, status } = this.#state;
    if (unmounted.aborted || (state.run === run && state.status === status)) return;
    this.#state = state;
    for (const notify of [...this.#listeners]) notify();
  }
}
