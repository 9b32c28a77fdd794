import { PlanError, type SavedRun } from "../index.js";
import { DevalueError } from "./devalue.js";
import { findFailurePath, type PathSegment } from "./failure-path.js";

const MAX_QUOTED = 80;
const MAX_SEGMENTS = 12;

const quote = (text: string): string =>
  JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text);

function isSave(value: object): value is SavedRun {
  const own = (key: string): unknown => Object.getOwnPropertyDescriptor(value, key)?.value;
  const hasLists = Array.isArray(own("tasks")) && Array.isArray(own("topics"));
  return hasLists && own("format") === 1 && typeof own("checksum") === "number";
}

const OUTCOMES: Record<string, string> = { done: "result", failed: "error" };

/** Whose value the path leads into, and the part of the path that is inside that value. */
function ownerOf(segments: PathSegment[]): [owner: string, inside: PathSegment[]] {
  const from = segments.findIndex(({ parent }) => isSave(parent));
  if (from >= 0) {
    const save = segments[from]?.parent as SavedRun;
    const [part, at] = segments.slice(from, from + 2).map(({ key }) => key);
    const task = part === "tasks" && save.tasks[at as number];
    const topic = part === "topics" && save.topics[at as number];
    // The counts are those of `input.value`, `tasks[n].outcome.value`, `topics[n].events[n].value`.
    if (part === "input") return ["The run's input", segments.slice(from + 2)];
    if (task) {
      const outcome = OUTCOMES[task.state] ?? "cancel reason";
      return [`The ${outcome} of task ${quote(task.name)}`, segments.slice(from + 4)];
    }
    if (topic) {
      const by = topic.events[segments[from + 3]?.key as number]?.by;
      const source = by === undefined ? "" : ` from task ${quote(by)}`;
      return [`An event of topic ${quote(topic.name)}${source}`, segments.slice(from + 5)];
    }
  }
  return ["The value", segments];
}

function describeSegment({ parent, key }: PathSegment): string {
  if (parent instanceof Map || parent instanceof Set) return `[entry ${key}]`;
  if (typeof key === "number") return `[${key}]`;
  return /^[a-z_$][\w$]{0,79}$/i.test(key) ? `.${key}` : `[${quote(key)}]`;
}

function describeFailure(cause: unknown): string {
  if (!(cause instanceof DevalueError)) {
    return cause instanceof Error
      ? `a failure to read it (${cause.message})`
      : "a failure to read it";
  }
  const { value } = cause;
  if (typeof value !== "object") return `a ${typeof value}`;
  if (typeof value.then === "function") return "a promise";
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  if (typeof name === "string" && name !== "Object") return `an instance of ${quote(name)}`;
  const hasSymbols = Object.getOwnPropertySymbols(value).length > 0;
  return hasSymbols ? "an object with symbol keys" : "an object with a prototype of its own";
}

/** Says what in a value could not be written, and to which task, topic or input it belongs. */
export function unstorableError(value: unknown, cause: unknown): PlanError {
  const [owner, inside] = ownerOf(findFailurePath(value));
  const path = inside.slice(0, MAX_SEGMENTS).map(describeSegment).join("");
  const place = path && ` at ${path}${inside.length > MAX_SEGMENTS ? "…" : ""}`;
  const message = `${owner} cannot be stored: ${describeFailure(cause)}${place}.`;
  // devalue's own error holds the whole value, which logging this one would then print.
  return new PlanError("invalid-save", message, cause instanceof DevalueError ? {} : { cause });
}
