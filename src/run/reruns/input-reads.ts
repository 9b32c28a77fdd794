import { rerunCountOf } from "../../../machines/plan/reruns/record.js";
import type { BodyInputs } from "../../../machines/plan/state/attempt-records.js";
import { copyForComparing } from "../../../machines/plan/state/copy-data.js";
import { allTasks, rowsAt, taskNamed } from "../../../machines/plan/state/ledger.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { hasProduced } from "../../../machines/plan/state/rows.js";
import { isSameData, isSameInOrder } from "../../../machines/plan/state/same-data.js";
import { isPlainObject } from "../../../machines/plan/state/value-kinds.js";
import { hasEarlierWork } from "../../../machines/plan/undo/hooks.js";
import type { InputPort, RunPort } from "../task/task-port.js";

/**
 * Stands among the fields for a change of any value, and for a change in which fields there are.
 */
const ANY_VALUE = Symbol("any value");
const KEYS = Symbol("keys");

type Field = string | typeof ANY_VALUE | typeof KEYS;

/** What one run of a task, from its `when` to its last attempt, has read. */
interface Reads {
  reruns: number;
  readonly fields: Set<Field>;
}

/** The input at one time: as bodies get it, and a copy that no change in place reaches. */
interface Version {
  readonly input: unknown;
  readonly copy: unknown;
}

const versionOfInput = (input: unknown): Version => ({
  input: isPlainObject(input) ? { ...input } : input,
  copy: copyForComparing(isPlainObject(input) ? { ...input } : input),
});

export function changedFields(before: unknown, after: unknown): Field[] {
  if (!isPlainObject(before) || !isPlainObject(after)) {
    return isSameInOrder(before, after) ? [] : [ANY_VALUE, KEYS];
  }
  const keys = Object.keys(before);
  const changed: Field[] = keys.filter((key) => !isSameInOrder(before[key], after[key]));
  if (!isSameData(keys.sort(), Object.keys(after).sort())) changed.push(KEYS);
  return changed.length > 0 ? [...changed, ANY_VALUE] : changed;
}

/**
 * Which task has read which field of the input. A live run's bodies get a copy of it whose fields
 * are getters, since a `Proxy` could not be cloned. Any other run's get the input itself, and so
 * read all.
 */
export class InputReads implements InputPort {
  readonly #byTask = new Map<number, Reads>();
  readonly #byField = new Map<Field, Set<number>>();
  /** By task with work to undo, what it had read before its reruns. */
  readonly #earlier = new Map<number, Set<Field>>();
  #newReaders = new Set<number>();
  readonly #isLive: boolean;
  #version: Version;

  constructor(private readonly run: Pick<RunPort, "ledger" | "input" | "send" | "parent">) {
    const { ledger, input } = run;
    this.#isLive = ledger.constants.plan.live;
    this.#version = this.#isLive ? versionOfInput(input) : { input, copy: input };
    for (const task of this.#isLive ? allTasks(ledger) : []) {
      // A save does not say what a task had read before a rerun.
      if (hasEarlierWork(task)) this.#earlier.set(task.id, new Set([ANY_VALUE]));
      if (!hasProduced(task) && !task.unmet.passedWhen && !task.reruns?.showsPrevious) continue;
      const saved = task.reruns?.savedInputReads?.value;
      const fields: Field[] = saved ? [...saved] : [ANY_VALUE];
      if (fields.length > 0) fields.push(KEYS);
      for (const field of fields) this.#record(task.id, this.#readsOf(task), field);
      // One that starts again from nothing shows anew what it reads.
      const goesOn =
        task.outcome ??
        task.checkpoint ??
        task.topics?.cursors ??
        task.nesting ??
        task.unmet.passedWhen;
      if (!saved && !goesOn) this.#readsOf(task).reruns = -1;
    }
  }

  get isTracked(): boolean {
    return this.#isLive || !!this.run.parent?.isTracked;
  }

  /** The run's own copy of its input. */
  get copy(): unknown {
    return this.#isLive ? this.#version.copy : this.run.input;
  }

  get version(): unknown {
    return this.run.parent ? this.run.parent.inputVersion : this.#version;
  }

  attach<Context extends { input: unknown }>(
    context: Context,
    task: TaskRow,
    version = this.version,
  ): Context {
    // What the bodies of a nested plan read counts as read by its task.
    const { parent } = this.run;
    if (parent?.isTracked) context.input = parent.track(context.input as BodyInputs, version);
    if (!this.#isLive) return context;
    const { refreshes } = task.links.spec;
    const owner =
      refreshes === undefined ? task : (taskNamed(this.run.ledger, refreshes) as TaskRow);
    const { id, name } = owner;
    const reads = this.#readsOf(owner);
    const { input, copy } = version as Version;
    const read = (field: Field): void => {
      if (this.#byTask.get(id) !== reads || reads.fields.has(field)) return;
      this.#record(id, reads, field);
      if (owner.links.writes.length > 0) this.#newReaders.add(id);
      // The body began before an update, and only now reads what that changed.
      if (version !== this.#version && changedFields(copy, this.#version.copy).includes(field)) {
        this.run.send({ type: "update", input: this.run.input, tasks: [name] });
      }
    };
    let view: unknown;
    const get = (): unknown => {
      read(KEYS);
      if (!isPlainObject(input)) read(ANY_VALUE);
      view ??= isPlainObject(input) ? withGetters(input, read) : input;
      return view;
    };
    return Object.defineProperty(context, "input", { get, enumerable: true });
  }

  readAll(task: TaskRow): void {
    if (this.#isLive) this.#record(task.id, this.#readsOf(task), ANY_VALUE);
    else if (this.isTracked) readDeeply(this.attach({ input: this.run.input }, task).input);
  }

  /**
   * Takes in a new input. It gives the tasks that read what has changed, where `undefined` stands for
   * all, and those whose earlier work did.
   */
  update(input: unknown): { tasks: string[] | undefined; outdated: number[] } {
    const tasks = this.readersOfChange(input);
    const changed = this.#earlier.size > 0 ? changedFields(this.#version.copy, input) : [];
    const outdated = [...this.#earlier]
      .filter(([, fields]) => changed.some((field) => fields.has(field)))
      .map(([id]) => id);
    this.#version = versionOfInput(input);
    return { tasks, outdated };
  }

  /** The tasks that `update` would give for this input. */
  readersOfChange(input: unknown): string[] | undefined {
    const changed = changedFields(this.#version.copy, input);
    if (!this.#isLive && changed.length > 0) return undefined;
    const ids = new Set(changed.flatMap((field) => [...(this.#byField.get(field) ?? [])]));
    return rowsAt(
      this.run.ledger,
      [...ids].sort((a, b) => a - b),
    ).map((task) => task.name);
  }

  /** The fields that a task has read, or `undefined` if it may have read any. */
  fieldsOf(id: number): string[] | undefined {
    const fields = [...(this.#byTask.get(id)?.fields ?? [])];
    const named = fields.filter((field) => typeof field === "string");
    if (!this.#isLive || fields.includes(ANY_VALUE)) return undefined;
    // Any name in a save implies that the keys were read, so the empty one stands for those alone.
    return fields.length > 0 && named.length === 0 ? [""] : named;
  }

  /**
   * The publishers that have read further fields since the last call. A store must have those with
   * the events that came from them.
   */
  takeNewReaders(): ReadonlySet<number> {
    const readers = this.#newReaders;
    this.#newReaders = new Set();
    return readers;
  }

  forget(id: number): void {
    for (const field of this.#byTask.get(id)?.fields ?? []) {
      const readers = this.#byField.get(field);
      if (readers?.delete(id) && readers.size === 0) this.#byField.delete(field);
    }
    this.#byTask.delete(id);
    this.#earlier.delete(id);
    this.#newReaders.delete(id);
  }

  /**
   * What a task read before a rerun holds until it is called again, since its result may be reused.
   */
  #readsOf(task: TaskRow): Reads {
    const { id } = task;
    const reruns = rerunCountOf(task);
    const known = this.#byTask.get(id);
    // So it does while a refresh has the task show a result that came from those fields.
    if (known && (task.phase === "done" || task.reruns?.showsPrevious)) known.reruns = reruns;
    if (known?.reruns !== reruns) {
      const earlier = task.undo && [...(this.#earlier.get(id) ?? []), ...(known?.fields ?? [])];
      this.forget(id);
      if (earlier?.length) this.#earlier.set(id, new Set(earlier));
      this.#byTask.set(id, { reruns, fields: new Set() });
    }
    return this.#byTask.get(id) as Reads;
  }

  #record(id: number, reads: Reads, field: Field): void {
    reads.fields.add(field);
    this.#byField.set(field, (this.#byField.get(field) ?? new Set()).add(id));
  }
}

/** Reads each tracked field, through the inputs of any number of nested plans. */
function readDeeply(given: unknown): void {
  const { input } = given as BodyInputs;
  if (!isPlainObject(input)) return;
  const isTracked = !!Object.getOwnPropertyDescriptor(given, "input")?.get;
  if (isTracked) Object.values(input);
  else readDeeply(input);
}

function withGetters(input: Record<string, unknown>, onRead: (key: string) => void): object {
  const view = { ...input };
  for (const key of Object.keys(input)) {
    let value = input[key];
    Object.defineProperty(view, key, {
      get() {
        onRead(key);
        return value;
      },
      set(given: unknown) {
        value = given;
      },
    });
  }
  return view;
}
