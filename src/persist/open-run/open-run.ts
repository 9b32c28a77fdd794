import { PlanError, type Run, type RunOf, type RunOptions, type SavedRun } from "../../index.js";
import {
  BOOLEAN,
  describeMissing,
  type Entry,
  type Expectation,
  Fields,
  FUNCTION,
  hasMethods,
  isRecord,
  limitRestarts,
  NOT_NEGATIVE,
  POSITIVE_COUNT,
  type PreparedRun,
  parseRun,
  prepare,
  quote,
  RECORD,
  saveFromEntries,
  Timer,
  watchAbort,
} from "../../internal.js";
import { stringifySave } from "../codec.js";
import { readLog } from "../log/read-log.js";
import { lockedError, type RecordLog, type RecordStore } from "../record-store.js";
import { type Report, reporter } from "../reporter.js";
import { isSameValue } from "../values/same-value.js";
import { checkStorable, decodeEntries } from "./entry-text.js";
import { Recorder } from "./recorder.js";

/** The options of `start`, and where the run is kept. `restore` and `resume` count only for a new key. */
export type OpenRunOptions<Input = unknown> = Omit<RunOptions, "input"> & {
  store: RecordStore;
  /** Any string. */
  key: string;
  /** The input of a new run. For a stored run it may be left out, and must otherwise be the same. */
  input?: Input;
  /**
   * Whether to start a run if the key has none, or to reject with `no-value`. Default: true, but false
   * after a wait for another owner if there is no `input` and no save.
   */
  create?: boolean | undefined;
  /** Whether to wait for another owner of the key, or for how many ms, before rejecting with `locked`. Default: true. */
  wait?: boolean | number | undefined;
  /** Called as that wait begins. */
  onWait?: (() => unknown) | undefined;
  /** Makes `openRun` reject while it has not resolved, and after that cancels the run for good. */
  signal?: AbortSignal | undefined;
  /** Fails a task with `limit` once this many crashes in a row have cut it short. Default: no limit. */
  maxRestarts?: number | undefined;
  /** Called when the store begins to fail. Default: `console.error`. */
  onError?: ((error: unknown) => unknown) | undefined;
};

/** A run that is recorded as it goes. Its `done` resolves once the end is stored and the key is free. */
export type OpenedRun<Started = Run> = Started & {
  /** Resolves when all so far is in the store, and rejects with the store's error if it fails. */
  stored(): Promise<void>;
  /** Aborts the bodies and frees the key, but leaves the run in the store as it stood. */
  release(): Promise<void>;
};

type StartOptions = Omit<
  OpenRunOptions,
  "store" | "key" | "create" | "wait" | "onWait" | "onError" | "maxRestarts"
>;

export const PLAN: Expectation<object> = [
  "a plan",
  (it) => hasMethods(it, "start", "task", "outline"),
];
const STORE: Expectation<RecordStore> = [
  "a store, such as `fileStore(folder)` or `indexedDbStore(name)`",
  (it) => hasMethods(it, "open"),
];
export const STRING: Expectation<string> = ["a string", (it) => typeof it === "string"];

const WAIT: Expectation<boolean | number> = [
  "true, false or a number of ms, 0 or more",
  (it) => typeof it === "boolean" || NOT_NEGATIVE[1](it),
];

function checkArguments(plan: unknown, given: unknown): void {
  const fields = new Fields("openRun");
  fields.required("plan", plan, PLAN);
  const options = fields.required("options", given, RECORD);
  fields.required("store", options.store, STORE);
  fields.required("key", options.key, STRING);
  fields.optional("create", options.create, BOOLEAN);
  fields.optional("wait", options.wait, WAIT);
  fields.optional("onWait", options.onWait, FUNCTION);
  fields.optional("onError", options.onError, FUNCTION);
  fields.optional("maxRestarts", options.maxRestarts, POSITIVE_COUNT);
  parseRun({ renamed: options.renamed });
  checkStorable(options.input, "input");
}

/** A signal cancels only a run that its caller has been given. Until then it ends the opening. */
function checkSignal(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw signal.reason;
}

async function waitForKey({
  clock = globalThis,
  store,
  key,
  wait,
  onWait,
  signal,
}: OpenRunOptions): Promise<RecordLog> {
  if (wait === false || wait === 0) throw lockedError(key);
  checkSignal(signal);
  onWait?.();
  const waiting = new AbortController();
  const timer = new Timer(clock, typeof wait === "number" ? wait : Infinity, () =>
    waiting.abort(lockedError(key)),
  );
  const stopWatching = signal && watchAbort(signal, () => waiting.abort(signal.reason));
  try {
    checkSignal(signal);
    return (
      (await store.open(key, { wait: true, signal: waiting.signal })) ??
      Promise.reject(lockedError(key))
    );
  } finally {
    timer.stop();
    stopWatching?.();
  }
}

/** A caller that waited and brought nothing to start from came for a run that has since been removed. */
function checkMayCreate(options: OpenRunOptions, hasWaited: boolean): void {
  const { key, input, resume, restore, create } = options;
  const hasStart = [input, resume, restore].some((given) => given !== undefined);
  if (create ?? (hasStart || !hasWaited)) return;
  const hint =
    create === false ? "" : " Its last owner left none. `create: true` starts a new one.";
  throw new PlanError("no-value", `The key ${quote(key)} has no run.${hint}`);
}

function prepareNew(plan: object, { renamed, ...options }: StartOptions): PreparedRun {
  const prepared = prepare(plan, options.resume === undefined ? options : { ...options, renamed });
  const save = options.resume ?? options.restore;
  if (save !== undefined) stringifySave(save as SavedRun);
  return prepared;
}

/** A program passes the same `renamed` at each launch, and a second swap of two names would undo the first. */
export function newRenames(
  entries: ReadonlyMap<string, unknown>,
  renamed: RunOptions["renamed"] = {},
): NonNullable<RunOptions["renamed"]> {
  const applied = entries.get("renamed");
  return Object.fromEntries(
    Object.entries(renamed).filter(([old, now]) => !isRecord(applied) || applied[old] !== now),
  );
}

function prepareStored(
  plan: object,
  key: string,
  { input, restore: _, renamed, ...options }: StartOptions,
  entries: ReadonlyMap<string, unknown>,
  { maxRestarts, report }: { maxRestarts: number; report: Report },
): PreparedRun {
  const onMissing = (names: string[]): void =>
    report(new PlanError("invalid-save", describeMissing(names)));
  const stored = { ...saveFromEntries(entries), onMissing };
  const resume =
    maxRestarts < Infinity ? limitRestarts(stored, maxRestarts, entries.has("released")) : stored;
  const prepared = prepare(plan, { ...options, resume, renamed: newRenames(entries, renamed) });
  if (input === undefined || isSameValue(input, prepared.run.input)) return prepared;
  const message = `The run of the key ${quote(key)} has another \`input\`. Leave it out to go on with the stored one.`;
  throw new PlanError("invalid-save", message);
}

function addMethods(run: Run, recorder: Recorder): void {
  const { settled, report } = run;
  const marked = <Last extends object>(last: Last): Last =>
    run.actor.getSnapshot().status === "stopped" || recorder.isEndLost
      ? { ...last, released: true }
      : last;
  const done = run.done.then((last) => recorder.finish().then(() => marked(last)));
  const hasEnded = (): boolean => run.actor.getSnapshot().status !== "active";
  Object.defineProperty(run, "done", { value: done });
  Object.assign(run, {
    settled: () => settled().then((report) => (hasEnded() ? done : report)),
    report: () => marked(report()),
    stored: () => recorder.stored(),
    release: () => recorder.release(),
  } satisfies Partial<OpenedRun>);
}

/**
 * Starts the run of a key, or resumes it as it stood, and records it in the store as it goes.
 *
 * @example
 * const run = await openRun(checkout, { store: fileStore("runs"), key: order.id, input: order });
 * const report = await run.done;
 */
export async function openRun<Plan extends { start(...options: never): { input: unknown } }>(
  plan: Plan,
  options: OpenRunOptions<ReturnType<Plan["start"]>["input"]>,
): Promise<OpenedRun<RunOf<Plan>>> {
  checkArguments(plan, options);
  const {
    store,
    key,
    create: _create,
    wait: _wait,
    onWait: _onWait,
    onError,
    maxRestarts = Infinity,
    ...startOptions
  } = options;
  parseRun({ ...startOptions, renamed: undefined });
  checkSignal(options.signal);
  const free = await store.open(key, { wait: false });
  const log = free ?? (await waitForKey(options));
  try {
    const contents = await readLog(log);
    checkSignal(options.signal);
    if (contents.commit === 0) checkMayCreate(options, !free);
    const report = reporter("openRun", key, onError);
    const { run, start } =
      contents.commit === 0
        ? prepareNew(plan, startOptions)
        : prepareStored(plan, key, startOptions, decodeEntries(contents.entries), {
            maxRestarts,
            report,
          });
    const extras: Entry[] = options.renamed ? [["renamed", options.renamed]] : [];
    const recorder = new Recorder(run, {
      log,
      contents,
      extras,
      report,
      countsCrashes: maxRestarts < Infinity,
    });
    start();
    addMethods(run, recorder);
    recorder.watchKey();
    return run as never;
  } catch (error) {
    await log.close();
    throw error;
  }
}
