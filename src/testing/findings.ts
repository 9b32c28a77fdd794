import { reportOf } from "../../machines/plan/report.js";
import { quote } from "../../machines/plan/wording.js";
import { PlanError, type Report } from "../index.js";
import type { Finding, Path } from "./exploration.js";
import type { Model } from "./model.js";
import { CALLBACK, checkValue } from "./options.js";
import { type Edge, type State, type StateGraph, shortestWayTo } from "./state-graph.js";

const incomplete = (states: number): string =>
  `Only ${states} states were explored, and there are more: raise \`limit\`, or explore a smaller plan.`;

export function findingsIn(
  { states, complete }: StateGraph,
  model: Model,
  pathOf: (edges: Edge[]) => Path,
): Finding[] {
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
  if (!complete)
    return [...deadlocks.values(), { kind: "incomplete", description: incomplete(states.length) }];
  const { declared } = model.initial.snapshot.context.ledger.fixed;
  const idle = declared.filter((_, id) => !model.started.has(id));
  return [
    ...deadlocks.values(),
    ...idle.map(
      ({ name }): Finding => ({
        kind: "never-runs",
        task: name,
        description: `Task ${quote(name)} runs in no order of events.`,
      }),
    ),
  ];
}

export function findViolation(
  { states, complete }: StateGraph,
  invariant: (report: Report) => unknown,
): { state: State; report: Report; error?: unknown } | undefined {
  checkValue("check", "the invariant", invariant, CALLBACK);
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
      answer.catch(() => {});
      throw new PlanError("invalid-plan", "check: the invariant must not be async.");
    }
  }
  if (!complete) throw new PlanError("limit", `check cannot pass. ${incomplete(states.length)}`);
  return undefined;
}
