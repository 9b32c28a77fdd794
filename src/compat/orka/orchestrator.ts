import type { Inspect } from "../common/inspect.js";
import { checkFunction, refuse } from "./checks.js";
import { afterCompleteError, type Control, createControl } from "./control.js";
import { checkCycles } from "./cycles.js";
import { Execution, type LoadedTask } from "./execution.js";
import { Loader, type Options, registerResolver, reset } from "./loader.js";
import { type StartCallback, type StartOptions, startPlan } from "./start.js";
import { closingTopics } from "./stops.js";
import type { Task } from "./task.js";
import type { Subscriber } from "./topic-event.js";
import { type ExecutionPlan, parsePlan, unwired, type Wiring } from "./wiring.js";

/** The topics of a task that was run by itself. */
export interface SingleRun {
  /** Subscribes to a topic for good. Its history comes first. */
  get<Data = unknown>(topic: string, subscriber: Subscriber<Data>): SingleRun;
}

/** The same as `new Orchestrator(plan, options)`. */
export function create<Context = unknown>(
  plan?: ExecutionPlan,
  options?: Options<Context>,
): Orchestrator<Context> {
  return new Orchestrator(plan, options);
}

/** Starts a plan, with the tasks that it names only as inputs, and calls back when all have settled. */
export function start(plan: ExecutionPlan, callback?: StartCallback): Control;
export function start<Context = unknown>(
  plan: ExecutionPlan,
  options: StartOptions<Context> | null | undefined,
  callback?: StartCallback,
): Control;
export function start(plan: ExecutionPlan, ...rest: unknown[]): Control {
  const [options, callback] = typeof rest[0] === "function" ? [{}, rest[0]] : rest;
  return startPlan(plan, options ?? {}, callback as StartCallback, Orchestrator.inspect);
}

/** A plan of tasks that talk through topics. It can be started many times. */
export class Orchestrator<Context = unknown> {
  static create: typeof create = create;
  static start: typeof start = start;
  static reset: typeof reset = reset;
  static registerResolver: typeof registerResolver = registerResolver;
  /** The observer for the runs that have no `inspect` option. Default: none. */
  static inspect: Inspect;

  readonly #tasks: readonly Wiring[] | undefined;
  readonly #loader: Loader;
  readonly #inspect: Inspect;
  readonly #errorListeners: ((error: Error) => unknown)[] = [];
  #isTolerant = true;

  /** Throws if the plan has a cycle. Without a plan, only `loadTask` and `run` are of use. */
  constructor(plan?: ExecutionPlan | null, options?: Options<Context> | null) {
    this.#loader = new Loader((options ?? {}) as Options<never>);
    this.#inspect = options?.inspect;
    this.#tasks = plan === undefined || plan === null ? undefined : parsePlan(plan);
    checkCycles(this.#tasks ?? []);
  }

  /** Calls every task without `@after`, now and in plan order. They get `ctx` as `input.ctx`. */
  start(ctx?: Context): Control {
    const wirings = this.#tasks ?? refuse("The plan", "given to the constructor", undefined);
    const tasks = wirings.map((wiring) => ({ wiring, body: this.#loader.load(wiring.name) }));
    const execution = this.#execute(tasks, ctx);
    return createControl(execution, closingTopics(execution));
  }

  /** Calls one task now, apart from the plan. With no name, it takes the function's `id` or name. */
  run(task: Task<Context>, ctx?: Context): SingleRun;
  run(name: string | undefined, task: Task<Context>, ctx?: Context): SingleRun;
  run(...given: unknown[]): SingleRun {
    const [named, task, ctx] = typeof given[0] === "function" ? [undefined, ...given] : given;
    checkFunction("The task to run", task);
    const body = task as Task;
    const name = String(named || body.id || this.#loader.nameOf(body) || body.name || "anonymous");
    const { topics } = this.#execute([{ wiring: unwired(name), body }], ctx);
    const single: SingleRun = {
      get(topic, subscriber) {
        topics.subscribe(String(topic), subscriber);
        return single;
      },
    };
    return single;
  }

  /** The task of this name, or one that publishes an error if there is none. */
  loadTask(name: string): Task<Context> {
    if (typeof name !== "string") refuse("The name of a task", "a string", name);
    return this.#loader.load(name);
  }

  /** The one event is `error`: a publish after a stop, or a task's throw. */
  on(event: string, listener: (error: Error) => unknown): this {
    checkFunction("The listener", listener);
    if (event === "error") this.#errorListeners.push(listener);
    return this;
  }

  /** The same as `on`. */
  addListener(event: string, listener: (error: Error) => unknown): this {
    return this.on(event, listener);
  }

  /** With `false`, a publish after a stop throws. */
  tolerant(flag = true): this {
    this.#isTolerant = flag;
    return this;
  }

  #execute(tasks: readonly LoadedTask[], ctx: unknown): Execution {
    const execution = new Execution(tasks, {
      ctx,
      inspect: this.#inspect ?? Orchestrator.inspect,
      onThrow: (error) => this.#emit(error),
      onDrop: (topic) => {
        const error = afterCompleteError(topic);
        this.#emit(error);
        if (!this.#isTolerant) throw error;
      },
    });
    execution.advance();
    return execution;
  }

  #emit(error: Error): void {
    for (const listener of [...this.#errorListeners]) listener.call(this, error);
  }
}
