import { bindContext } from "../common/bind-context.js";
import { checkFunction } from "../common/checks.js";
import { defineConstructor, privateState } from "../common/constructor.js";
import { type Inspect, type InspectOptions, inspectOptionOf } from "../common/inspect.js";
import { JobRun, type Outcome } from "./job-run.js";
import { type Declaration, parseDeclaration, type TaskCallback } from "./task.js";

/** `ready` until the first `done`, then `running`, and `closed` once the outcome is known. */
export type JobStatus = "ready" | "running" | "closed";

/** Receives a job's outcome. After a failure, `values` has what was resolved before it. */
export type DoneCallback = (...outcome: Outcome) => unknown;

/** Named tasks with dependencies, which run once. */
export interface Jobify {
  /** Adds a task. Tasks that share a name resolve together, to an array. */
  task(name: string, callback: TaskCallback<Jobify>): this;
  task(name: string, dependencies: readonly string[], callback: TaskCallback<Jobify>): this;
  /** Starts the job a microtask after the first call. Every callback receives the outcome. */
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

const states = privateState<State>("Jobify");

/** Each callback has a microtask of its own, so that its throw reaches no task and no other. */
function scheduleCallbacks({ callbacks, outcome }: State): void {
  if (!outcome) return;
  for (const callback of callbacks.splice(0)) queueMicrotask(() => callback(...outcome));
}

function start(job: Jobify): void {
  const state = states.of(job);
  const close = (outcome: Outcome): void => {
    state.outcome = outcome;
    scheduleCallbacks(state);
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
  const snapshot = [...declarations];
  // Not an arrow, so that it can be called with `new` as the constructor can.
  return function makeCopy() {
    const job = new Jobify({ inspect });
    states.of(job).declarations = [...snapshot];
    return job;
  };
}

const members: Jobify & ThisType<Jobify> = {
  task(name: unknown, second: unknown, third?: unknown) {
    const declaration = parseDeclaration(name, second, third);
    const { phase, declarations } = states.of(this);
    if (phase === "running") throw new Error("A task cannot be added once the job has begun.");
    declarations.push(declaration);
    return this;
  },

  done(callback) {
    if (callback !== undefined) checkFunction("The callback of `done`", callback);
    const state = states.of(this);
    if (callback) state.callbacks.push(bindContext(callback));
    if (state.phase === "ready") {
      state.phase = "starting";
      queueMicrotask(() => start(this));
    }
    scheduleCallbacks(state);
    return this;
  },

  copy(): Jobify {
    return factoryOf(states.of(this), "copy")();
  },

  getFactory(): () => Jobify {
    return factoryOf(states.of(this), "getFactory");
  },

  getStatus(): JobStatus {
    const { phase, outcome } = states.of(this);
    if (outcome) return "closed";
    return phase === "ready" ? "ready" : "running";
  },
};

export const Jobify: JobifyConstructor = defineConstructor<JobifyConstructor>({
  name: "Jobify",
  needsNew: false,
  members,
  initialize(job, [options]) {
    const inspect = inspectOptionOf(options);
    states.attach(job, { inspect, declarations: [], callbacks: [], phase: "ready" });
  },
});
