import { Box } from "../../../machines/plan/state/structures/box.js";
import { getAdjacencyMap } from "../graph.js";
import { createModel } from "./model.js";
import { movesFrom } from "./moves.js";

/** Fields that record the past and decide nothing. With them, no two paths would ever meet. */
const HISTORY = new Set(["startedAt", "endedAt", "retryAt", "needsDispatch"]);

/** Equal for worlds with the same future. The order of starts counts only where it is pinned. */
function keyOf(scenario, { snapshot, now, tasks, published, hasReloaded, starts }) {
  const past = scenario.starts && [now, starts];
  const parts = [snapshot.value, snapshot.context.ledger, tasks, published, hasReloaded, past];
  return JSON.stringify(parts, (field, value) => {
    if (HISTORY.has(field)) return undefined;
    if (field === "at") return value - now;
    return value instanceof Box ? [value.value] : value;
  });
}

/** Every world that a scenario can reach, nearest first, each with its edges to others. */
export function explore(scenario) {
  const model = createModel(scenario);
  const serializeState = (world) => keyOf(scenario, world);
  const events = (world) => movesFrom(scenario, world);
  const map = getAdjacencyMap(model, { events, serializeState, limit: 20_000 });

  const nodes = new Map(Object.entries(map).map(([key, { state }]) => [key, { world: state }]));
  for (const [key, node] of nodes) {
    node.edges = Object.values(map[key].transitions).map(({ event, state }) => ({
      move: event,
      to: nodes.get(serializeState(state)),
    }));
  }
  return { model, nodes: [...nodes.values()] };
}

export const isFinal = ({ world }) => world.snapshot.status === "done";

/** The nodes from which no series of the allowed moves ends the run. */
export function deadEnds(nodes, isAllowed) {
  const live = new Set(nodes.filter(isFinal));
  for (let size = -1; size < live.size; ) {
    size = live.size;
    for (const node of nodes) {
      if (node.edges.some(({ move, to }) => isAllowed(move) && live.has(to))) live.add(node);
    }
  }
  return nodes.filter((node) => !live.has(node));
}
