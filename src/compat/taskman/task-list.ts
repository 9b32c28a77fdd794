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
  /** Its dependencies, each with the place of that link among all links. */
  readonly links: ReadonlyMap<string, number>;
  /** How many of them it waits for. */
  readonly quorum: number;
}

interface Entry {
  readonly body: TaskFunction;
  readonly links: Map<string, number>;
  /** The dependencies that were declared with no count. Declaring one again adds nothing. */
  readonly required: Set<string>;
  /** The sum of the counts that were given. */
  counted: number;
}

const unlinked = (body: TaskFunction): Entry => ({
  body,
  links: new Map(),
  required: new Set(),
  counted: 0,
});

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

const isIds = (value: unknown): boolean => Array.isArray(value) || tagOf(value) === "String";

function idsOf(what: "targets" | "dependencies", value: unknown): string[] {
  if (!isIds(value)) throw new Error(`Unsupported ${what} type "${tagOf(value)}"`);
  return Array.from(Array.isArray(value) ? value : [value], String);
}

/** The tasks and links that a program has declared. A call that throws changes nothing. */
export class TaskList {
  readonly #entries = new Map<string, Entry>();
  #lastNumber = 0;
  #lastLink = 0;

  add(given: string | undefined, dependencies: unknown, body: unknown): string {
    if (given !== undefined && this.#entries.has(given)) {
      throw new Error(`Task ID "${given}" is already taken`);
    }
    if (typeof body !== "function") throw new Error("Task function is not a function");
    const needs = isIds(dependencies) ? idsOf("dependencies", dependencies) : [];
    this.#find("Dependency", needs);
    const id = given ?? this.#freeId();
    this.#entries.set(id, unlinked(body as TaskFunction));
    this.link(id, needs);
    return id;
  }

  link(targets: unknown, dependencies: unknown, count?: unknown): void {
    const ids = idsOf("targets", targets);
    const needs = idsOf("dependencies", dependencies);
    this.#find("Dependency", needs);
    const wanted = Number(count);
    const isPart = wanted >= 0 && wanted < needs.length;
    for (const entry of new Set(this.#find("Task", ids))) {
      if (isPart) entry.counted += Math.ceil(wanted);
      for (const need of needs) {
        if (!entry.links.has(need)) entry.links.set(need, ++this.#lastLink);
        if (!isPart) entry.required.add(need);
      }
    }
  }

  unlink(targets: unknown = [...this.#entries.keys()]): void {
    for (const entry of this.#find("Task", idsOf("targets", targets))) {
      Object.assign(entry, unlinked(entry.body));
    }
  }

  serialize(): void {
    this.unlink();
    let previous: string | undefined;
    for (const id of this.#entries.keys()) {
      if (previous !== undefined) this.link(id, previous);
      previous = id;
    }
  }

  /** The tasks in the order added. Later changes do not reach them. */
  snapshot(): Task[] {
    return Array.from(this.#entries, ([id, { body, links, required, counted }]) => ({
      id,
      body,
      links: new Map(links),
      quorum: Math.min(links.size, required.size + counted),
    }));
  }

  #find(role: "Task" | "Dependency", ids: readonly string[]): Entry[] {
    return ids.map((id) => {
      const entry = this.#entries.get(id);
      if (!entry) throw new Error(`${role} "${id}" not found`);
      return entry;
    });
  }

  #freeId(): string {
    do this.#lastNumber++;
    while (this.#entries.has(`@${this.#lastNumber}`));
    return `@${this.#lastNumber}`;
  }
}
