import { Box } from "../../../machines/plan/state/structures/box.js";
import { buildGraph } from "../../../src/testing/graph/state-graph.js";
import { createModel } from "./model.js";
import { possibleEvents } from "./possible-events.js";

const MAX_STATES = 5000;

/** Fields that record the past and decide nothing. With them, no two paths would ever meet. */
const HISTORY = new Set(["startedAt", "endedAt", "needsDispatch"]);

/**
 * Equal for states with the same future. Unlike the key of `explorePlan`, it has the whole ledger,
 * so that it cannot overlook a field. The order of starts counts only where a scenario lists it.
 */
function keyOf(scenario, { snapshot, now, starts, ...rest }) {
  const past = scenario.starts && [now, starts];
  const parts = [snapshot.value, snapshot.context.ledger, rest, past];
  return JSON.stringify(parts, (field, value) => {
    if (HISTORY.has(field)) return undefined;
    if (field === "backoff") return !!value;
    if (field === "at") return value - now;
    if (value instanceof Map) return [...value];
    return value instanceof Box ? [value.value] : value;
  });
}

/** A scenario's model, and the graph of every state that it can reach. */
export function explore(scenario) {
  const model = createModel(scenario);
  const system = {
    ...model,
    eventsIn: (state) => possibleEvents(scenario, state),
    keyOf: (state) => keyOf(scenario, state),
  };
  const graph = buildGraph(system, MAX_STATES);
  if (!graph.complete) throw new Error(`The scenario has more than ${MAX_STATES} states.`);
  const states = new Map(graph.states());
  return { model, nodes: graph.nodes, stateOf: (node) => states.get(node) };
}
