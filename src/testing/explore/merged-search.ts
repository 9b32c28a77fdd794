import { PlanError, type Report } from "../../index.js";
import { joinSome } from "../../internal.js";
import { FieldValues } from "./field-values.js";
import { type MergedReport, mergedReportOf } from "./merged-report.js";
import type { ModelEdge, ModelGraph, ModelNode } from "./model-graph.js";
import { pathTo, type Visit, visitsOf } from "./visits.js";

/** Gives `undefined` if the invariant holds, and otherwise what it threw, if it did. */
export type Judge = (report: Report) => { error?: unknown } | undefined;

export interface Violation {
  readonly edges: ModelEdge[];
  readonly error?: unknown;
}

function valueAfter(edges: ModelEdge[], field: string, { changes }: ModelGraph): unknown {
  const lastChange = edges.filter((edge) => changes.get(edge)?.has(field)).at(-1);
  return lastChange && changes.get(lastChange)?.get(field);
}

/** Gives the report of any node, and computes each just once. */
function createReports(graph: ModelGraph): (node: ModelNode) => MergedReport {
  const reports: MergedReport[] = [];
  const states = graph.states()[Symbol.iterator]();
  return ({ index }) => {
    while (reports.length <= index) reports.push(mergedReportOf(states.next().value[1]));
    return reports[index] as MergedReport;
  };
}

function tooManyValues(fields: ReadonlySet<string>, limit: number): PlanError {
  const problem = `The invariant reads the ${joinSome([...fields])}, which tell more than ${limit} states apart`;
  const advice = "Check fewer tasks in each call, or raise `limit`";
  return new PlanError("limit", `check cannot pass. ${problem}. ${advice}.`);
}

/**
 * Searches a merged graph breadth first, and keeps states apart by the merged fields that the
 * invariant reads. When it reads one more, the search starts again. So each state that is left out
 * is equal to one that was judged, in all that the invariant looked at.
 */
export function searchMerged(
  graph: ModelGraph,
  judge: Judge,
  limit: number,
): Violation | undefined {
  const reportOf = createReports(graph);
  const readFields = new Set<string>();
  /** The nodes where the invariant holds, and has read no merged field. */
  const passed = new Set<ModelNode>();

  function judgeVisit(visit: Visit, fields: FieldValues): ReturnType<Judge> {
    let hasRead = false;
    const report = reportOf(visit.node)((field) => {
      hasRead = true;
      if (fields.has(field)) return fields.read(visit.values, field);
      readFields.add(field);
      return valueAfter(pathTo(visit), field, graph);
    });
    const failure = judge(report);
    if (!hasRead) passed.add(visit.node);
    return failure;
  }

  function search(): Violation | "again" | undefined {
    const fields = new FieldValues(readFields);
    let count = 0;
    for (const visit of visitsOf(graph, fields)) {
      if (++count > limit) throw tooManyValues(readFields, limit);
      const failure = passed.has(visit.node) ? undefined : judgeVisit(visit, fields);
      if (failure) return { edges: pathTo(visit), ...failure };
      if (readFields.size > fields.initial.length) return "again";
    }
    return undefined;
  }

  let found = search();
  while (found === "again") found = search();
  return found;
}
