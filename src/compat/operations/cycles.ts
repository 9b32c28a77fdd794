import { createPlan, PlanError } from "../../index.js";
import { joinSome } from "../../internal.js";
import { placeholderBody } from "../common/synchronous-run.js";
import { childrenOf } from "./children.js";
import { quotedName } from "./logger.js";
import type { Operation } from "./operation-types.js";

type Graph = Map<Operation, Set<Operation>>;

/** The operations that lead to no cycle, each with what it waited for when that was found. */
let knownAcyclic = new WeakMap<Operation, Set<Operation>>();

const awaitedBy = (operation: Operation): Set<Operation> =>
  new Set(operation.dependencies.concat(childrenOf(operation)).filter((it) => !it.completed));

/** A cycle may span queues, so it is looked for in a plan of its own, which never runs. */
function cycleIn(graph: Graph): Operation[] | undefined {
  const operations = [...graph.keys()];
  const names = new Map(operations.map((operation, at) => [operation, String(at)]));
  const tasks = [...graph.values()].map((awaited) => ({
    run: placeholderBody,
    after: [...awaited].flatMap((it) => names.get(it) ?? []),
  }));
  // With no edge back to the first or among the others, there is nothing to look for.
  if (tasks.every(({ after }, at) => (at === 0 ? !after.includes("0") : after.length === 0))) {
    return undefined;
  }
  try {
    createPlan({ maxTasks: Infinity, tasks: Object.fromEntries(tasks.entries()) }).outline();
    return undefined;
  } catch (error) {
    if (!(error instanceof PlanError && error.chain)) throw error;
    return error.chain.map((name) => operations[Number(name)] as Operation);
  }
}

/** The error for a cycle of dependencies and children that an operation waits for, if there is one. */
export function cycleErrorOf(operation: Operation): PlanError | undefined {
  const awaited = awaitedBy(operation);
  if (awaited.size === 0) return undefined;
  const before = knownAcyclic.get(operation);
  if (before && [...awaited].every((it) => before.has(it))) return undefined;
  // It has new dependencies, so an operation that was found acyclic through it may be in a cycle.
  if (before) knownAcyclic = new WeakMap();

  const graph: Graph = new Map([[operation, awaited]]);
  for (const others of graph.values()) {
    for (const it of others)
      if (!graph.has(it) && !knownAcyclic.has(it)) graph.set(it, awaitedBy(it));
  }
  const cycle = cycleIn(graph);
  if (cycle) {
    const message = `Operations wait for each other in a cycle: ${joinSome(cycle.map(quotedName), " → ")}.`;
    const chain = cycle.map(({ name }) => name || "Unnamed");
    return new PlanError("invalid-plan", message, { chain });
  }
  for (const [it, others] of graph) knownAcyclic.set(it, others);
  return undefined;
}
