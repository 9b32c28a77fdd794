import { checkFunction, isAbsent, refuse } from "../common/checks.js";
import { defineConstructor, privateState } from "../common/constructor.js";
import { type Inspect, inspectOptionOf } from "../common/inspect.js";
import { afterCompleteError, type Control, createControl } from "./control.js";
import { checkCycles } from "./cycles.js";
import { Execution, type LoadedTask } from "./execution.js";
import { Loader, type Options, registerResolver, reset } from "./loader.js";
import {
  type ExecutionPlan,
  type ParsedTask,
  parseName,
  parsePlan,
  taskWithoutTopics,
} from "./parse-plan.js";
import { type StartCallback, type StartOptions, startPlan } from "./start.js";
import { stopByClosingTopics } from "./stops.js";
import type { Task } from "./task.js";
import type { Subscriber } from "./topic-event.js";

/** The topics of a task that was run by itself. */
export interface SingleRun {
  /** Subscribes to a topic permanently. Its history comes first. */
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

/** A plan of tasks that communicate through topics. It can be started many times. */
export interface Orchestrator<Context = unknown> {
  /** Calls every task without `@after`, now and in plan order. They get `ctx` as `input.ctx`. */
  start(ctx?: Context): Control;
  /** Calls one task now, apart from the plan. With no name, it takes the function's `id` or name. */
  run(task: Task<Context>, ctx?: Context): SingleRun;
  run(name: string | undefined, task: Task<Context>, ctx?: Context): SingleRun;
  /** The task of this name, or one that publishes an error if there is none. */
  loadTask(name: string): Task<Context>;
  /** The one event is `error`: a publish after a stop, or a task's throw. */
  on(event: string, listener: (error: Error) => unknown): this;
  /** The same as `on`. */
  addListener(event: string, listener: (error: Error) => unknown): this;
  /** With `false`, a publish after a stop throws. */
  tolerant(flag?: boolean): this;
}

export interface OrchestratorConstructor {
  /** Throws if the plan has a cycle. Without a plan, only `loadTask` and `run` are of use. */
  new <Context = unknown>(
    plan?: ExecutionPlan | null,
    options?: Options<Context> | null,
  ): Orchestrator<Context>;
  readonly prototype: Orchestrator;
  create: typeof create;
  start: typeof start;
  reset: typeof reset;
  registerResolver: typeof registerResolver;
  /** The observer for the runs that have no `inspect` option. Default: none. */
  inspect?: Inspect;
}

interface State {
  readonly parsedTasks: readonly ParsedTask[] | undefined;
  readonly loader: Loader;
  readonly inspect: Inspect;
  readonly errorListeners: ((error: Error) => unknown)[];
  isTolerant: boolean;
}

const states = privateState<State>("Orchestrator");

function execute(owner: Orchestrator, tasks: readonly LoadedTask[], ctx: unknown): Execution {
  const state = states.of(owner);
  const emit = (error: Error): void => {
    for (const listener of [...state.errorListeners]) listener.call(owner, error);
  };
  const execution = new Execution(tasks, {
    ctx,
    inspect: state.inspect ?? Orchestrator.inspect,
    onThrow: emit,
    onDrop(topic) {
      const error = afterCompleteError(topic);
      emit(error);
      if (!state.isTolerant) throw error;
    },
  });
  execution.advance();
  return execution;
}

const members: Orchestrator = {
  start(ctx) {
    const { parsedTasks, loader } = states.of(this);
    if (!parsedTasks) refuse("The plan", "given to the constructor", undefined);
    const tasks = parsedTasks.map((parsed) => ({ parsed, body: loader.load(parsed.name) }));
    const execution = execute(this, tasks, ctx);
    return createControl(execution, stopByClosingTopics(execution));
  },

  run(...given: unknown[]) {
    const [named, task, ctx] = typeof given[0] === "function" ? [undefined, ...given] : given;
    checkFunction("The task to run", task);
    const body = task as Task;
    const { loader } = states.of(this);
    const name = String(named ?? (body.id || loader.nameOf(body) || body.name || "anonymous"));
    const { topics } = execute(this, [{ parsed: taskWithoutTopics(name), body }], ctx);
    const single: SingleRun = {
      get(topic, subscriber) {
        topics.subscribe(String(topic), subscriber);
        return single;
      },
    };
    return single;
  },

  loadTask(name) {
    return states.of(this).loader.load(parseName("The name of a task", name));
  },

  on(event, listener) {
    checkFunction("The listener", listener);
    if (event === "error") states.of(this).errorListeners.push(listener);
    return this;
  },

  addListener(event, listener) {
    return this.on(event, listener);
  },

  tolerant(flag = true) {
    states.of(this).isTolerant = flag;
    return this;
  },
};

export const Orchestrator: OrchestratorConstructor = defineConstructor<OrchestratorConstructor>({
  name: "Orchestrator",
  needsNew: true,
  members,
  statics: { create, start, reset, registerResolver },
  initialize(orchestrator, [plan, options]) {
    const loader = new Loader((options ?? {}) as Options<never>);
    const parsedTasks = isAbsent(plan) ? undefined : parsePlan(plan);
    checkCycles(parsedTasks ?? []);
    const inspect = inspectOptionOf(options);
    states.attach(orchestrator, {
      parsedTasks,
      loader,
      inspect,
      errorListeners: [],
      isTolerant: true,
    });
  },
});
