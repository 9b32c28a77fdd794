import { checkFunction, isObject, refuse } from "../common/checks.js";
import type { InspectOptions } from "../common/inspect.js";
import { requireTask } from "./require-task.js";
import type { Task } from "./task.js";

/** Gives the task of a name, or nothing. */
export type Load<Context = unknown> = (name: string) => Task<Context> | null | undefined;

export interface Options<Context = unknown> extends InspectOptions {
  /** Finds a task by its name in the plan. Default: `require`, from the working directory. */
  load?: Load<Context> | undefined;
}

const resolvers = new Map<string, Load<never>>();
let caches = new WeakMap<Loader, Map<string, Task>>();

/** Has the tasks named `domain:rest` looked up by `resolver(rest)` first. */
export function registerResolver<Context = unknown>(domain: string, resolver: Load<Context>): void {
  checkFunction(`The resolver of "${domain}"`, resolver);
  resolvers.set(domain, resolver as Load<never>);
}

/** Forgets the resolvers, and the tasks that any orchestrator has loaded. */
export function reset(): void {
  resolvers.clear();
  caches = new WeakMap();
}

function resolve(name: string): unknown {
  const colon = name.indexOf(":");
  return colon < 0 ? undefined : resolvers.get(name.slice(0, colon))?.(name.slice(colon + 1));
}

const notFound =
  (name: string): Task =>
  (_, output) =>
    output.set(new Error(`Task ${name} cannot be found`));

/** Finds the tasks of one orchestrator. */
export class Loader {
  readonly #load: (name: string) => unknown;
  readonly #names = new WeakMap<Task, string>();

  constructor(options: Options<never>) {
    if (!isObject(options as unknown)) refuse("The options", "an object", options);
    if (options.load) checkFunction("The option load", options.load);
    this.#load = options.load?.bind(options) ?? requireTask;
  }

  find(name: string): Task | undefined {
    const cache = caches.get(this) ?? new Map<string, Task>();
    const cached = cache.get(name);
    if (cached && !cached.refresh) return cached;
    const found = resolve(name) || this.#load(name);
    if (typeof found !== "function") return undefined;
    caches.set(this, cache.set(name, found as Task));
    return found as Task;
  }

  /** A task that cannot be found is one that says so. */
  load(name: string): Task {
    const task = this.find(name) ?? notFound(name);
    this.#names.set(task, name);
    return task;
  }

  /** The name under which a function was last loaded. */
  nameOf(task: Task): string | undefined {
    return this.#names.get(task);
  }
}
