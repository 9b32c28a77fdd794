import { sourcesOf, targetsOf, type Wiring } from "./wiring.js";

/** A task, or the name of a topic. A task and its own topic differ: others may publish there. */
type Stop = Wiring | string;

function cycleError(path: readonly Stop[]): Error {
  const names = path.flatMap((stop, at) => {
    if (typeof stop === "string") return [stop];
    return path[at - 1] === stop.name ? [] : [stop.name];
  });
  return new Error(`Circular dependency found for "${names[0]}", path: ${names.join("->")}`);
}

/**
 * Refuses a plan in which a task hears, at any remove, from itself. The core's check is no help:
 * it allows a cycle of reads, and leaves out the way from the first task to the cycle.
 */
export function checkCycles(tasks: readonly Wiring[]): void {
  const publishers = new Map<string, Wiring[]>();
  for (const task of tasks) {
    for (const topic of targetsOf(task)) {
      if (!publishers.get(topic)?.push(task)) publishers.set(topic, [task]);
    }
  }
  const onwardFrom = (stop: Stop): Stop[] =>
    typeof stop === "string"
      ? (publishers.get(stop) ?? [])
      : [...sourcesOf(stop), ...stop.mentions];

  const marks = new Map<Stop, "on path" | "clear">();
  const path: { stop: Stop; rest: Iterator<Stop, undefined> }[] = [];
  const enter = (stop: Stop): void => {
    if (marks.get(stop) === "on path") throw cycleError([...path.map((it) => it.stop), stop]);
    if (marks.has(stop)) return;
    marks.set(stop, "on path");
    path.push({ stop, rest: onwardFrom(stop).values() });
  };
  for (const task of tasks) {
    enter(task);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const next = visit.rest.next().value;
      if (next !== undefined) enter(next);
      else {
        marks.set(visit.stop, "clear");
        path.pop();
      }
    }
  }
}
