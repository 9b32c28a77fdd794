import { PlanError, type SavedRun } from "../../index.js";
import { isError, quote } from "../../internal.js";
import type { Unstorable } from "./flatten.js";
import { isSave } from "./kinds.js";
import { describePath, type PathSegment } from "./path.js";

const OUTCOMES: Record<string, string> = { done: "result", failed: "error" };

const TASK_VALUES: Record<PropertyKey, string> = {
  checkpoint: "checkpoint",
  work: "result",
  latest: "result",
};

/** Whose value the path leads into, and the part of the path that is inside that value. */
function ownerOf(path: PathSegment[]): [owner: string, inside: PathSegment[]] {
  const save = path.findIndex(({ parent }) => isSave(parent));
  // A save's `state` has lists of tasks and topics as the save itself does.
  const from = path[save]?.key === "state" ? save + 1 : save;
  const holder = path[from]?.parent;
  if (holder) {
    const { tasks, topics } = holder as SavedRun;
    const [part, at, field = "", event] = path.slice(from, from + 4).map(({ key }) => key);
    const task = part === "tasks" && tasks[at as number];
    const topic = part === "topics" && topics[at as number];
    // The counts are those of `input.value`, `tasks[n].outcome.value`, `topics[n].events[n].value`.
    if (part === "input") return ["The run's input", path.slice(from + 2)];
    if (task) {
      const value = TASK_VALUES[field] ?? OUTCOMES[task.state] ?? "cancel reason";
      return [`The ${value} of task ${quote(task.name)}`, path.slice(from + 4)];
    }
    if (topic) {
      const by = topic.events[event as number]?.by;
      const source = by === undefined ? "" : ` from task ${quote(by)}`;
      return [`An event of topic ${quote(topic.name)}${source}`, path.slice(from + 5)];
    }
  }
  return ["The value", path];
}

/** Says what could not be written and whose it is. The path tells that, unless `owner` is given. */
export function unstorableError({ problem, cause, path }: Unstorable, owner?: string): PlanError {
  const [whose, inside] = owner === undefined ? ownerOf(path) : [owner, path];
  const detail = isError(cause) ? ` (${cause.message})` : "";
  const place = inside.length > 0 ? ` at ${describePath(inside)}` : "";
  const message = `${whose} cannot be stored: ${problem}${detail}${place}.`;
  return new PlanError("invalid-save", message, cause === undefined ? {} : { cause });
}

export function warnOfNested({ message }: PlanError): void {
  console.warn(`planchart: ${message} After a restart, the nested plan that holds it runs whole.`);
}

/** The innermost nested run of a save that a path leads into, if there is one. */
export function nestedRunOn(path: readonly PathSegment[]): object | undefined {
  const save = path.findIndex(({ parent }) => isSave(parent));
  const isRun = (at: number): boolean =>
    save >= 0 &&
    at > save &&
    path[at - 2]?.key === "nested" &&
    path[at - 1]?.key === "value" &&
    "checksum" in (path[at]?.parent ?? {});
  return path.filter((_, at) => isRun(at)).at(-1)?.parent;
}
