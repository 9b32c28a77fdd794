import { tagOf } from "../../internal.js";
import { checkNotGenerator } from "../common/checks.js";

/** Ends a task. The arguments of a run's last call go to its completion callback. */
export type Finish = (...values: unknown[]) => void;

/** Cancels the run. `data` goes to its cancel callback. */
export type Cancel = (data?: unknown) => void;

/** A task's body. It ends only by calling one of its arguments. */
export type TaskFunction = (finish: Finish, cancel: Cancel) => unknown;

/** One task's id, or several. */
export type Ids = string | readonly (string | number)[];

/** A task as it was when a run began. */
export interface Task {
  readonly id: string;
  readonly body: TaskFunction;
  /** Its dependencies, each with a number that tells when it was declared. */
  readonly dependencyOrder: ReadonlyMap<string, number>;
  /** How many of them it waits for. */
  readonly quorum: number;
}

interface TaskEntry {
  readonly body: TaskFunction;
  readonly dependencyOrder: Map<string, number>;
  /** The dependencies that were declared with no count. Declaring one again adds nothing. */
  readonly required: Set<string>;
  /** The sum of the counts that were given. */
  countSum: number;
}

const withoutDependencies = (body: TaskFunction): TaskEntry => ({
  body,
  dependencyOrder: new Map(),
  required: new Set(),
  countSum: 0,
});

const isIds = (value: unknown): boolean => Array.isArray(value) || tagOf(value) === "String";

function idsOf(what: "targets" | "dependencies", value: unknown): string[] {
  if (!isIds(value)) throw new Error(`Unsupported ${what} type "${tagOf(value)}"`);
  return Array.from(Array.isArray(value) ? value : [value], String);
}

/** The tasks and dependencies that a program has declared. A call that throws changes nothing. */
export class TaskList {
  readonly #entries = new Map<string, TaskEntry>();
  #lastNumber = 0;
  #dependencyCount = 0;

  add(given: string | undefined, dependencies: unknown, body: unknown): string {
    if (given !== undefined && this.#entries.has(given)) {
      throw new Error(`Task ID "${given}" is already taken`);
    }
    if (typeof body !== "function") throw new Error("Task function is not a function");
    checkNotGenerator("Task function", body);
    const needs = isIds(dependencies) ? idsOf("dependencies", dependencies) : [];
    this.#find("Dependency", needs);
    const id = given ?? this.#generateId();
    this.#entries.set(id, withoutDependencies(body as TaskFunction));
    this.addDependencies(id, needs);
    return id;
  }

  addDependencies(targets: unknown, dependencies: unknown, count?: unknown): void {
    const ids = idsOf("targets", targets);
    const needs = idsOf("dependencies", dependencies);
    this.#find("Dependency", needs);
    const wanted = Number(count);
    const isQuorum = wanted >= 0 && wanted < needs.length;
    for (const entry of new Set(this.#find("Task", ids))) {
      if (isQuorum) entry.countSum += Math.ceil(wanted);
      for (const need of needs) {
        if (!entry.dependencyOrder.has(need))
          entry.dependencyOrder.set(need, ++this.#dependencyCount);
        if (!isQuorum) entry.required.add(need);
      }
    }
  }

  clearDependencies(targets: unknown = [...this.#entries.keys()]): void {
    for (const entry of this.#find("Task", idsOf("targets", targets))) {
      Object.assign(entry, withoutDependencies(entry.body));
    }
  }

  serialize(): void {
    this.clearDependencies();
    let previous: string | undefined;
    for (const id of this.#entries.keys()) {
      if (previous !== undefined) this.addDependencies(id, previous);
      previous = id;
    }
  }

  /** The tasks in the order added. Later changes do not reach them. */
  snapshot(): Task[] {
    return Array.from(this.#entries, ([id, { body, dependencyOrder, required, countSum }]) => ({
      id,
      body,
      dependencyOrder: new Map(dependencyOrder),
      quorum: Math.min(dependencyOrder.size, required.size + countSum),
    }));
  }

  #find(role: "Task" | "Dependency", ids: readonly string[]): TaskEntry[] {
    return ids.map((id) => {
      const entry = this.#entries.get(id);
      if (!entry) throw new Error(`${role} "${id}" not found`);
      return entry;
    });
  }

  #generateId(): string {
    do this.#lastNumber++;
    while (this.#entries.has(`@${this.#lastNumber}`));
    return `@${this.#lastNumber}`;
  }
}
