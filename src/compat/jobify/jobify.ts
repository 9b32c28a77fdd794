import { describeValue } from "../../../machines/plan/wording.js";
import type { Inspect, InspectOptions } from "../common/inspect.js";
import { JobRun, type Outcome } from "./job-run.js";
import { type Declaration, declare, type TaskCallback } from "./task.js";

/** `ready` until the first `done`, then `running`, and `closed` once the outcome is known. */
export type JobStatus = "ready" | "running" | "closed";

/** Hears a job's outcome. After a failure, `values` has what was resolved before it. */
export type DoneCallback = (...outcome: Outcome) => unknown;

/** Named tasks with dependencies, which run once. */
export interface Jobify {
  /** Adds a task. Tasks that share a name resolve together, to an array. */
  task(name: string, callback: TaskCallback<Jobify>): this;
  task(name: string, dependencies: readonly string[], callback: TaskCallback<Jobify>): this;
  /** Starts the job a microtask after the first call. Every callback hears the outcome. */
  done(callback?: DoneCallback): this;
  /** A new job with the same tasks. Only before `done`. */
  copy(): Jobify;
  /** A function that makes copies of the job as it is now. Only before `done`. */
  getFactory(): () => Jobify;
  getStatus(): JobStatus;
}

export interface JobifyConstructor {
  (options?: InspectOptions): Jobify;
  new (options?: InspectOptions): Jobify;
  readonly prototype: Jobify;
  /** Shows every job that has no `inspect` of its own. */
  inspect?: Inspect;
}

interface State {
  readonly inspect: Inspect;
  declarations: Declaration[];
  readonly callbacks: DoneCallback[];
  /** A job is `starting` between its first `done` and the run, and still takes tasks. */
  phase: "ready" | "starting" | "running";
  outcome?: Outcome;
}

const STATE = Symbol("jobify");

interface Instance extends Jobify {
  readonly [STATE]: State;
}

// Not a class, since it is also called without `new`.
export const Jobify = function Jobify(this: unknown, options?: InspectOptions): unknown {
  const job = this instanceof Jobify ? this : Object.create(Jobify.prototype);
  const { inspect } = options ?? {};
  const value: State = { inspect, declarations: [], callbacks: [], phase: "ready" };
  return Object.defineProperty(job, STATE, { value, configurable: true });
} as unknown as JobifyConstructor;

/** Each callback has a microtask of its own, so that its throw reaches no task and no other. */
function announce({ callbacks, outcome }: State): void {
  if (!outcome) return;
  for (const callback of callbacks.splice(0)) queueMicrotask(() => callback(...outcome));
}

function start(job: Instance): void {
  const state = job[STATE];
  const close = (outcome: Outcome): void => {
    state.outcome = outcome;
    announce(state);
  };
  state.phase = "running";
  try {
    new JobRun(job, state.declarations.splice(0), state.inspect ?? Jobify.inspect, close);
  } catch (error) {
    close([error as Error, {}]);
  }
}

function factoryOf({ inspect, declarations, phase }: State, method: string): () => Jobify {
  if (phase !== "ready") throw new Error(`\`${method}\` must be called before \`done\`.`);
  const fixed = [...declarations];
  return () => {
    const job = new Jobify({ inspect }) as Instance;
    job[STATE].declarations = [...fixed];
    return job;
  };
}

const methods: Jobify & ThisType<Instance> = {
  task(name: unknown, second: unknown, third?: unknown) {
    const declaration = declare(name, second, third);
    const { phase, declarations } = this[STATE];
    if (phase === "running") throw new Error("A task cannot be added once the job has begun.");
    declarations.push(declaration);
    return this;
  },

  done(callback) {
    if (callback !== undefined && typeof callback !== "function") {
      const given = describeValue(callback);
      throw new TypeError(`The callback of \`done\` must be a function, but got ${given}.`);
    }
    const state = this[STATE];
    if (callback) state.callbacks.push(callback);
    if (state.phase === "ready") {
      state.phase = "starting";
      queueMicrotask(() => start(this));
    }
    announce(state);
    return this;
  },

  copy(): Jobify {
    return factoryOf(this[STATE], "copy")();
  },

  getFactory(): () => Jobify {
    return factoryOf(this[STATE], "getFactory");
  },

  getStatus(): JobStatus {
    const { phase, outcome } = this[STATE];
    if (outcome) return "closed";
    return phase === "ready" ? "ready" : "running";
  },
};

Object.assign(Jobify.prototype, methods);
