import { PlanError, type Report } from "../../index.js";
import { Fields, FUNCTION, handled, isThenable } from "../../internal.js";
import { shortestPathTo } from "../graph/graph-node.js";
import type { Model } from "../model/model.js";
import { reportOfState } from "../model/model-state.js";
import { beyondLimit } from "./findings.js";
import { type Judge, searchMerged, type Violation } from "./merged-search.js";
import type { ModelGraph } from "./model-graph.js";

/** A state of the search costs far less than one of the exploration, so there may be more of them. */
const SEARCHED_PER_EXPLORED = 10;

const judgeBy =
  (invariant: (report: Report) => unknown): Judge =>
  (report) => {
    let answer: unknown;
    try {
      answer = invariant(report);
    } catch (error) {
      return { error };
    }
    if (!isThenable(answer)) return answer === false ? {} : undefined;
    handled(Promise.resolve(answer));
    throw new PlanError("invalid-plan", "check: the invariant must not be async.");
  };

function searchUnmerged(graph: ModelGraph, judge: Judge): Violation | undefined {
  for (const [node, state] of graph.states()) {
    const failure = judge(reportOfState(state));
    if (failure) return { edges: shortestPathTo(node), ...failure };
  }
  return undefined;
}

/** A shortest path to a state where the invariant does not hold, with the report there. */
export function findViolation(
  { model, graph, limit }: { model: Model; graph: ModelGraph; limit: number },
  invariant: (report: Report) => unknown,
): (Violation & { report: Report }) | undefined {
  new Fields("check").required("invariant", invariant, FUNCTION);
  const judge = judgeBy(invariant);
  const found =
    graph.changes.size > 0
      ? searchMerged(graph, judge, limit * SEARCHED_PER_EXPLORED)
      : searchUnmerged(graph, judge);
  if (found) {
    const state = found.edges.reduce((at, { event }) => model.next(at, event), model.initial);
    return { ...found, report: reportOfState(state) };
  }
  if (!graph.complete) throw new PlanError("limit", `check cannot pass. ${beyondLimit(graph)}`);
  return undefined;
}
