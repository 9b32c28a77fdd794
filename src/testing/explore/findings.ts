import { PlanError, type Report } from "../../index.js";
import { Fields, FUNCTION, handled, quote, reportOf, type TaskSpec } from "../../internal.js";
import { type GraphNode, shortestPathTo } from "../graph/state-graph.js";
import type { Model } from "../model/model.js";
import type { ModelEvent } from "../model/model-event.js";
import type { ModelOptions } from "../model/possible-events.js";
import type { Finding, Path } from "./exploration.js";
import { buildModelGraph, type ModelEdge, type ModelGraph } from "./model-graph.js";

const beyondLimit = (states: number): string =>
  `Only ${states} states were explored, and there are more: raise \`limit\`, or explore a smaller plan.`;

export const incomplete = ({ nodes }: ModelGraph): Finding => ({
  kind: "incomplete",
  description: beyondLimit(nodes.length),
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

export function findViolation(
  { nodes, complete, stateOf }: ModelGraph,
  invariant: (report: Report) => unknown,
): { node: GraphNode<ModelEvent>; report: Report; error?: unknown } | undefined {
  new Fields("check").required("invariant", invariant, FUNCTION);
  for (const node of nodes) {
    const { context, value } = stateOf(node).snapshot;
    const report = reportOf(context.ledger, value);
    let answer: unknown;
    try {
      answer = invariant(report);
    } catch (error) {
      return { node, report, error };
    }
    if (answer === false) return { node, report };
    if (answer instanceof Promise) {
      handled(answer);
      throw new PlanError("invalid-plan", "check: the invariant must not be async.");
    }
  }
  if (!complete) throw new PlanError("limit", `check cannot pass. ${beyondLimit(nodes.length)}`);
  return undefined;
}
