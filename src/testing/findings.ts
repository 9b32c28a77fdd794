import { PlanError, type Report } from "../index.js";
import { Fields, FUNCTION, handled, quote, reportOf, type TaskSpec } from "../internal.js";
import type { Finding, Path } from "./exploration.js";
import type { Model } from "./model.js";
import type { Freedoms } from "./moves.js";
import {
  buildGraph,
  type Edge,
  type State,
  type StateGraph,
  shortestWayTo,
} from "./state-graph.js";

const beyondLimit = (states: number): string =>
  `Only ${states} states were explored, and there are more: raise \`limit\`, or explore a smaller plan.`;

export const incomplete = ({ states }: StateGraph): Finding => ({
  kind: "incomplete",
  description: beyondLimit(states.length),
});

export function findDeadlocks({ states }: StateGraph, pathOf: (edges: Edge[]) => Path): Finding[] {
  const deadlocks = new Map<string, Finding>();
  for (const state of states) {
    for (const edge of state.edges) {
      for (const { chain = [], message } of edge.deadlocks) {
        const key = JSON.stringify([...new Set(chain)].sort());
        if (deadlocks.has(key)) continue;
        const path = pathOf([...shortestWayTo(state), edge]);
        deadlocks.set(key, {
          kind: "deadlock",
          chain,
          path,
          description: `After ${path.description}: ${message}`,
        });
      }
    }
  }
  return [...deadlocks.values()];
}

/** The tasks that have not started in a complete walk of the model with these freedoms. */
export function findIdleTasks(model: Model, freedoms: Freedoms, limit: number): Finding[] {
  const { declared } = model.initial.snapshot.context.ledger.constants;
  const idle = (): TaskSpec[] => declared.filter((_, id) => !model.started.has(id));
  // A fallback is not idle just because failures are turned off.
  const isCertain =
    idle().length === 0 ||
    (freedoms.failures && freedoms.cancellation) ||
    buildGraph(model, { ...freedoms, failures: true, cancellation: true }, limit).complete;
  const orders = isCertain ? "order of events" : "order of events that these options allow";
  return idle().map(({ name }) => ({
    kind: "never-runs",
    task: name,
    description: `Task ${quote(name)} runs in no ${orders}.`,
  }));
}

export function findViolation(
  { states, complete }: StateGraph,
  invariant: (report: Report) => unknown,
): { state: State; report: Report; error?: unknown } | undefined {
  new Fields("check").required("invariant", invariant, FUNCTION);
  for (const state of states) {
    const { context, value } = state.world.snapshot;
    const report = reportOf(context.ledger, value);
    let answer: unknown;
    try {
      answer = invariant(report);
    } catch (error) {
      return { state, report, error };
    }
    if (answer === false) return { state, report };
    if (answer instanceof Promise) {
      handled(answer);
      throw new PlanError("invalid-plan", "check: the invariant must not be async.");
    }
  }
  if (!complete) throw new PlanError("limit", `check cannot pass. ${beyondLimit(states.length)}`);
  return undefined;
}
