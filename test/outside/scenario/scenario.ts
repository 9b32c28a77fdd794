export type Field = "a" | "b" | "c";
export type Input = Record<Field, number>;

/** `db` and `host` are pools, and each plan has its own `disk` and `lane`. The field `a` is the key. */
export type Resource = "db" | "host" | "disk" | "lane";

export const LIMITS: Record<Resource, number> = { db: 1, host: 1, disk: 2, lane: 1 };
export const isPool = (resource?: Resource) => resource === "db" || resource === "host";
export const isKeyed = (resource?: Resource) => resource === "host" || resource === "lane";

export const FIRST_INPUT: Input = { a: 0, b: 0, c: 0 };
export const DEFAULT_GRACE = 50;
export const MAX_RESTARTS = 2;

/** A task's name begins with `t`, or with `n` for a plan, `a` if it is added, or `s` for a stage. */
export interface TaskData {
  name: string;
  needs?: string[];
  after?: string[];
  retry?: number;
  backoff?: number;
  timeout?: number;
  deadline?: number;
  optional?: boolean;
  uses?: Resource;
  /** The body is this plan. */
  plan?: PlanData;
  /** The body is a stage of a stream. */
  stage?: Stage;
  /** How long the body works, or how long a stage takes for each row. */
  ms?: number;
  reads?: Field;
  /** The body throws until it has done so this often, counted over all processes. */
  failures?: number;
  /** The body makes a charge, and this refunds it. */
  undo?: { ms?: number; failures?: number };
  /** A call that throws has made its charge all the same. */
  losesReply?: boolean;
  ignoresSignal?: boolean;
  killsProcess?: boolean;
  awaitsApproval?: boolean;
  adds?: TaskData;
  awaitsAdded?: boolean;
}

/** A source has only `to`, a relay has both topics, and the last stage has only `from`. */
export interface Stage {
  from?: string;
  to?: string;
  rows?: number;
  checkpoints?: boolean;
  /** A source's checkpoint is its list of rows, which it then goes on changing. */
  keepsList?: boolean;
  /** The last stage loads this many rows at a time, with a checkpoint after each load. */
  batch?: number;
  /** The last stage returns its rows, and does not load them. */
  collects?: boolean;
  /** How many rows a call handles before it throws, if the task has `failures` left. */
  failsAfter?: number;
}

export interface PlanData {
  tasks: TaskData[];
  concurrency?: number;
  onFailure?: "finish" | "continue";
  keep?: number;
}

export interface Deploy {
  change: "dropUndo" | "addCheck" | "rollBack";
  task: string;
}

export interface Restart {
  do: "crash" | "release";
  /** How long no process has the run. */
  down?: number;
  /** What a crash leaves of the write that is under way. By default it leaves nothing. */
  leaves?: "half" | "all";
  deploy?: Deploy;
}

export type Action =
  | Restart
  | { do: "update"; field: Field; value: number }
  /** With `renews`, a done task returns a new receipt, which is charged and refunded on its own. */
  | { do: "rerun" | "refresh"; task: string; renews?: boolean }
  | { do: "pauseTask" | "resumeTask" | "cancelTask" | "retry" | "remove"; task: string }
  | { do: "pause" | "resume" | "cancel" | "approve" }
  | { do: "add"; added: TaskData }
  | { do: "storeOutage"; ms: number }
  /** Another run takes a pool for a while. */
  | { do: "rival"; uses: "db" | "host"; value: number; ms: number };

/** A command with no `wait` follows the one before it in the same tick. */
export type Command = Action & { wait?: number };

/** Plain data, so that it can be shrunk, printed and replayed. */
export interface Scenario {
  plan: PlanData;
  commands: Command[];
  live?: boolean;
  grace?: number;
  buffer?: number;
  /** Whenever an undo connects to a pool, another run asks for the same key. */
  contestsUndos?: boolean;
  /** The run is opened in a store, each of whose writes takes `ms`. */
  store?: { ms?: number };
  /** At rest the run is closed. It may be cancelled instead, or have its failed tasks run again first. */
  ending?: "cancel" | "rerunFailed" | "retryFailed";
}

export const isRestart = (action: Action): action is Restart =>
  action.do === "crash" || action.do === "release";

export const hasCommand = ({ commands }: Scenario, ...names: Action["do"][]) =>
  commands.some((command) => names.includes(command.do));

/** A refresh is only for a task that reads. */
export const isRefreshable = (task: TaskData) =>
  !(task.undo || task.plan || task.stage || task.adds || task.awaitsApproval);
