/** Code that runs as one: a call of a body or of an undo, or a scenario's `drive`. */
export interface Thread {
  /** Unique in its run, and the same in every run. */
  readonly key: string;
  /** The task's name, after those of the tasks that it is nested in. `drive` has none. */
  readonly task: string | undefined;
  /** What the steps call it. */
  readonly title: string;
  /** Set when its process has crashed. */
  isDead: boolean;
}

export type PointKind = "start" | "step" | "effect" | "reply" | "read" | "publish" | "wake" | "end";

/** Which code is running, or will run when a point is released. */
export interface Position {
  readonly thread: Thread;
  /** Set within a wrapped function, which stands for another system and so outlives a crash. */
  readonly isInCall: boolean;
}

/** A place at which a thread waits until it is chosen. */
export interface Point extends Position {
  /** Unique in its run, and the same in every run in which its thread does the same. */
  readonly key: string;
  readonly kind: PointKind;
  /** The name of the function, step or topic. */
  readonly label: string;
  readonly args: readonly unknown[];
  /** Lets the thread go on. Only an effect or a reply can be released with a failure. */
  release(fails: boolean): void;
}

/** What happens next in a run. `time` fires the next timers. */
export type Choice =
  | { readonly kind: "release" | "fail"; readonly point: Point }
  | { readonly kind: "time" | "cancel" | "crash"; readonly point?: undefined };

/** What there is to choose from. There is at least one point or timer. */
export interface Alternatives {
  /** Oldest first. */
  readonly points: readonly Point[];
  readonly hasTimer: boolean;
  /** Whether the run can crash, which it can until it has ended, and whether it can be cancelled. */
  readonly canCrash: boolean;
  readonly canCancel: boolean;
  /** The thread that was released last. */
  readonly lastThread: Thread | undefined;
}

/** Chooses each step of one run. Returning nothing abandons the run. */
export type Chooser = (alternatives: Alternatives) => Choice | undefined;

export const canFail = ({ kind }: Point): boolean => kind === "effect" || kind === "reply";

export const keyOfChoice = ({ kind, point }: Choice): string =>
  point ? `${kind} ${point.key}` : kind;

/** The points in the plain order: those of the thread that ran last, and then the oldest. */
export const inPlainOrder = ({ points, lastThread }: Alternatives): Point[] => [
  ...points.filter(({ thread }) => thread === lastThread),
  ...points.filter(({ thread }) => thread !== lastThread),
];
