import { joinSome, quote, type TaskSpec } from "../../internal.js";
import { shortestPathTo } from "../graph/graph-node.js";
import type { Model } from "../model/model.js";
import type { ModelOptions } from "../model/possible-events.js";
import type { Finding, Path } from "./exploration.js";
import { buildModelGraph, type ModelEdge, type ModelGraph } from "./model-graph.js";

/** A task multiplies the states if it has at least this share of the edges of the one with most. */
const LARGE_SHARE = 0.25;

/** Says which tasks have most of the events, and how many tasks have one in the same state. */
function describeGrowth({ nodes }: ModelGraph): string {
  const counts = new Map<string, number>();
  let widest = 0;
  for (const { edges } of nodes) {
    const tasks = edges.flatMap(({ event }) => event.task ?? []);
    for (const task of tasks) counts.set(task, (counts.get(task) ?? 0) + 1);
    widest = Math.max(widest, new Set(tasks).size);
  }
  const ranked = [...counts].sort(([, a], [, b]) => b - a);
  const least = (ranked[0]?.[1] ?? 0) * LARGE_SHARE;
  const names = ranked.filter(([, count]) => count >= least).map(([task]) => quote(task));
  if (names.length === 0) return "";
  const width = widest > 1 ? `, with up to ${widest} tasks at work side by side` : "";
  return ` Most of them come from ${joinSome(names)}${width}.`;
}

export const beyondLimit = (graph: ModelGraph): string =>
  `Only ${graph.nodes.length} states were explored, and there are more.${describeGrowth(graph)} To see them all, raise \`limit\`, or explore a smaller plan. To sample the orders of a plan of any size, use \`fuzzPlan\`.`;

export const incomplete = (graph: ModelGraph): Finding => ({
  kind: "incomplete",
  description: beyondLimit(graph),
});

export function findDeadlocks(graph: ModelGraph, pathOf: (edges: ModelEdge[]) => Path): Finding[] {
  const findings = new Map<string, Finding>();
  for (const [edge, errors] of graph.deadlocks) {
    for (const { chain = [], message } of errors) {
      const key = JSON.stringify([...new Set(chain)].sort());
      if (findings.has(key)) continue;
      const path = pathOf([...shortestPathTo(edge.from), edge]);
      const description = `After ${path.description}: ${message}`;
      findings.set(key, { kind: "deadlock", chain, path, description });
    }
  }
  return [...findings.values()];
}

/** The tasks that have not started in a complete walk of the model with these options. */
export function findNeverRun(model: Model, modelOptions: ModelOptions, limit: number): Finding[] {
  const { declared } = model.initial.snapshot.context.ledger.constants;
  const neverStarted = (): TaskSpec[] => declared.filter((_, id) => !model.started.has(id));
  // A fallback is no finding just because failures are turned off.
  const isCertain =
    neverStarted().length === 0 ||
    (modelOptions.failures && modelOptions.cancellation) ||
    buildModelGraph(model, { ...modelOptions, failures: true, cancellation: true }, limit).complete;
  const orders = isCertain ? "order of events" : "order of events that these options allow";
  return neverStarted().map(({ name }) => ({
    kind: "never-runs",
    task: name,
    description: `Task ${quote(name)} runs in no ${orders}.`,
  }));
}
