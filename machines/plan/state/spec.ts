/** How a task tries again. */
export interface RetrySpec {
  readonly times: number;
  readonly delay: number;
  /** Takes the place of `delay` and `factor`. */
  readonly delayFor?: (error: unknown, attempt: number) => unknown;
  readonly factor: number;
  readonly maxDelay: number;
  readonly jitter: number;
  readonly if: ((error: unknown, attempt: number) => unknown) | undefined;
}

/**
 * A task's definition, checked and with every default and shorthand spelt out.
 * @internal
 */
export interface TaskSpec {
  readonly name: string;
  /** The body. The rules only look at whether it is a plan. */
  readonly run: object;
  readonly needs: readonly string[];
  readonly quorum: number | undefined;
  readonly after: readonly string[];
  /** Topics by their local names. */
  readonly in: ReadonlyMap<string, string>;
  readonly out: ReadonlyMap<string, string>;
  readonly resultTo: readonly string[];
  readonly errorTo: string | undefined;
  readonly lazy: boolean;
  readonly when: ((given: { input: unknown; results: object }) => unknown) | undefined;
  /** Amounts by resource. */
  readonly uses: ReadonlyMap<string, number>;
  /** The keys of those that are keyed. */
  readonly keys: ReadonlyMap<
    string,
    string | ((given: { input: unknown; results: object }) => unknown)
  >;
  readonly priority: number;
  readonly estimate: number;
  readonly retry: RetrySpec;
  readonly timeout: number;
  readonly deadline: number;
  /** Reverses its work. The rules only look at whether there is one. */
  readonly undo: ((context: never) => unknown) | undefined;
  /** Whether a call that threw this may have done its work. */
  readonly undoOnError: boolean | ((error: unknown) => unknown);
  readonly optional: boolean;
  readonly cleanup: boolean;
  /** Set if it is the undo of the task of this name. */
  readonly undoes?: string;
  /** Set if it calls the body of the done task of this name again. */
  readonly refreshes?: string;
  /** Set if it stands for an added task of a save, whose definition is not known. */
  readonly isPlaceholder?: true;
}

export interface ResourceSpec {
  readonly limit: number;
  /** The window of a rate limit. A capacity has none. */
  readonly per: number | undefined;
  /** Whether each key has this limit to itself. */
  readonly keyed: boolean;
  /** Set if runs share it. Its units are then counted there, and not in the ledger. */
  readonly pool?: SharedLimit;
}

/** What the rules know of a pool. */
export interface SharedLimit {
  /** The highest limit that it has had. */
  readonly ceiling: number;
  /** Its present use, with the holders among the tasks of one run. */
  outline(run: object | undefined): {
    limit: number;
    used: number;
    holders: string[];
    keys?: KeyOutline[];
    held: boolean;
  };
}

export interface KeyOutline {
  key: string;
  used: number;
  holders: string[];
}

export interface TopicSpec {
  readonly external: boolean;
  readonly history: number;
  /**
   * Set if no declared reader may miss an event: how many may be unread before a publisher waits.
   */
  readonly buffer?: number | undefined;
}

/** A plan's options, checked and with every default spelt out. */
export interface PlanSpec {
  readonly id: string;
  readonly concurrency: number;
  readonly resources: ReadonlyMap<string, ResourceSpec>;
  readonly order: "planned" | "plain";
  readonly onFailure: "stop" | "finish" | "continue";
  readonly grace: number;
  readonly topics: ReadonlyMap<string, TopicSpec>;
  readonly maxTasks: number;
  readonly open: boolean;
  readonly live: boolean;
  readonly keep: number;
  readonly load: ((name: string) => unknown) | undefined;
  /** Checks a definition that arrives while the plan runs, or from `load`. */
  define(name: unknown, definition: unknown): TaskSpec;
}

/** A plan's checked options and tasks. */
export interface PlanSpecs {
  readonly plan: PlanSpec;
  readonly declared: readonly TaskSpec[];
}

/** What the rules know of a plan that is a task's body. */
export interface NestedPlan extends PlanSpecs {
  /** Whether any task that it declares has something to undo. */
  readonly hasUndo: boolean;
}

/** The name of a row in errors and outlines. An undo has one of its own, and a refresh its task's. */
export const shownNameOf = (spec: TaskSpec): string => spec.refreshes ?? spec.name;

/** The name that users know a row by: that of the task which it undoes or refreshes, or its own. */
export const taskNameOf = (spec: TaskSpec): string => spec.undoes ?? shownNameOf(spec);

export const nestedPlanOf = ({ run }: TaskSpec): NestedPlan | undefined =>
  typeof run === "function" ? undefined : (run as { nested?: NestedPlan }).nested;

/** Whether its definition has an `undo`, or a plan with one. A cleanup task is never undone. */
export const isUndoable = (spec: TaskSpec): boolean =>
  !!spec.undo || (!spec.cleanup && !!nestedPlanOf(spec)?.hasUndo);

/** The wait after a failed attempt, before jitter cuts it. */
export function longestBackoff(retry: RetrySpec, attempt: number): number {
  const grown = retry.delayFor
    ? Infinity
    : retry.delay && retry.delay * retry.factor ** (attempt - 1);
  return Math.min(grown, retry.maxDelay, Number.MAX_SAFE_INTEGER);
}
