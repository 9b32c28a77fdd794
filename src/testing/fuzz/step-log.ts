import { describeValue, isPlainObject, quote } from "../../internal.js";
import {
  type Alternatives,
  type Choice,
  inPlainOrder,
  type Point,
  type PointKind,
} from "./point.js";

/** One thing that happened in a run of `fuzzPlan`. */
export interface FuzzStep {
  /**
   * `effect` and `reply` are the halves of a wrapped call, and `failure` takes the place of either.
   * `time` fires the next timers, and `delay` does so while a call is under way.
   */
  readonly kind: PointKind | "failure" | "time" | "delay" | "cancel" | "crash";
  /** The task whose code went on. A nested one is "outer/inner". */
  readonly task: string | undefined;
  /** Such as `charge calls bank.charge(24)`. */
  readonly description: string;
  /** Whether it could have come earlier, and other steps were let in ahead of it. */
  readonly heldBack: boolean;
}

/** A step as it is recorded. Only a finding's steps are ever put into words. */
export interface LogEntry {
  readonly choice: Choice;
  readonly kind: FuzzStep["kind"];
  readonly heldBack: boolean;
  /** The virtual time after it. */
  readonly at: number;
}

const FAULTS = new Set<FuzzStep["kind"]>(["failure", "delay", "cancel", "crash"]);

export const isFault = ({ kind }: Pick<FuzzStep, "kind">): boolean => FAULTS.has(kind);

/** The steps of one run. */
export class StepLog {
  readonly entries: LogEntry[] = [];
  readonly #heldBack = new Set<Point>();

  /** The points that were held back and never released, as before a crash. */
  get unreleased(): Point[] {
    return [...this.#heldBack];
  }

  add(choice: Choice, alternatives: Alternatives, at: number): LogEntry {
    const { kind, point } = choice;
    const heldBack = !!point && this.#heldBack.delete(point);
    for (const other of inPlainOrder(alternatives)) {
      if (other !== point) this.#heldBack.add(other);
      else if (!heldBack) break;
    }
    const isDelay = kind === "time" && alternatives.points.length > 0;
    const own = kind === "release" ? choice.point.kind : kind === "fail" ? "failure" : kind;
    const entry: LogEntry = { choice, kind: isDelay ? "delay" : own, heldBack, at };
    this.entries.push(entry);
    return entry;
  }
}

/** The name of a function or a field as it is, unless it could be taken for something else. */
const bareName = (label: string): string =>
  /^[\p{L}\p{N}_$. -]{1,80}$/u.test(label) ? label : quote(label);

/** A record is shown by its first fields, so that two calls can be told apart. */
function describeArgument(value: unknown): string {
  if (!isPlainObject(value)) return describeValue(value);
  const fields = Object.entries(Object.getOwnPropertyDescriptors(value)).map(
    ([key, field]) => `${bareName(key)}: ${field.get ? "…" : describeValue(field.value)}`,
  );
  return `{ ${[...fields.slice(0, 3), ...(fields.length > 3 ? ["…"] : [])].join(", ")} }`;
}

function describePoint({ kind, label, args }: Point, fails: boolean): string {
  if (kind === "effect") {
    const call = `calls ${bareName(label)}(${args.slice(0, 4).map(describeArgument).join(", ")}${args.length > 4 ? ", …" : ""})`;
    return fails ? `${call}, which fails before its effect` : call;
  }
  if (kind === "reply") return `${fails ? "loses" : "gets"} the reply of ${bareName(label)}`;
  if (kind === "step") return label ? `passes ${quote(label)}` : "passes a step";
  if (kind === "read") return `reads ${quote(label)}`;
  if (kind === "publish") return `goes on after publishing to ${quote(label)}`;
  return { start: "starts", wake: "wakes", end: "has its outcome stored" }[kind];
}

export function describeChoice({ kind, point }: Choice): string {
  if (point) return `${point.thread.title} ${describePoint(point, kind === "fail")}`;
  return {
    time: "time passes",
    cancel: "the run is cancelled",
    crash: "the process crashes, and the run resumes",
  }[kind];
}

export function toStep({ choice, kind, heldBack, at }: LogEntry): FuzzStep {
  const time = choice.kind === "time" ? ` until ${at} ms` : "";
  const description = describeChoice(choice) + time;
  return { kind, task: choice.point?.thread.task, description, heldBack };
}
