import { type ParsedTask, sourcesOf, targetsOf } from "./parse-plan.js";

/** A task, or the name of a topic. A task and its own topic differ: others may publish there. */
type GraphNode = ParsedTask | string;

function cycleError(path: readonly GraphNode[]): Error {
  const names = path.flatMap((node, at) => {
    if (typeof node === "string") return [node];
    return path[at - 1] === node.name ? [] : [node.name];
  });
  return new Error(`Circular dependency found for "${names[0]}", path: ${names.join("->")}`);
}

/**
 * Refuses a plan in which a task depends on itself, directly or not. The core's check is no help:
 * it allows a cycle of reads, and leaves out the path from the first task to the cycle.
 */
export function checkCycles(tasks: readonly ParsedTask[]): void {
  const publishers = new Map<string, ParsedTask[]>();
  for (const task of tasks) {
    for (const topic of targetsOf(task)) {
      if (!publishers.get(topic)?.push(task)) publishers.set(topic, [task]);
    }
  }
  const successorsOf = (node: GraphNode): GraphNode[] =>
    typeof node === "string"
      ? (publishers.get(node) ?? [])
      : [...sourcesOf(node), ...node.plainKeyNames];

  const visited = new Map<GraphNode, "on path" | "finished">();
  const path: { node: GraphNode; rest: Iterator<GraphNode, undefined> }[] = [];
  const enter = (node: GraphNode): void => {
    if (visited.get(node) === "on path") throw cycleError([...path.map((it) => it.node), node]);
    if (visited.has(node)) return;
    visited.set(node, "on path");
    path.push({ node, rest: successorsOf(node).values() });
  };
  for (const task of tasks) {
    enter(task);
    for (let visit = path.at(-1); visit; visit = path.at(-1)) {
      const next = visit.rest.next().value;
      if (next !== undefined) enter(next);
      else {
        visited.set(visit.node, "finished");
        path.pop();
      }
    }
  }
}
