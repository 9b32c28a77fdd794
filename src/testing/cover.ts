import type { Edge, State } from "./state-graph.js";

/** For each state, the first edge of a shortest way to an end of the run, or of what was explored. */
function waysOut(states: readonly State[], incoming: Edge[][]): Map<State, Edge | undefined> {
  const ways = new Map<State, Edge | undefined>();
  for (const state of states) if (state.edges.length === 0) ways.set(state, undefined);
  for (const state of ways.keys()) {
    for (const edge of incoming[state.index] ?? [])
      if (!ways.has(edge.from)) ways.set(edge.from, edge);
  }
  return ways;
}

/**
 * Ways from the start to an end that together take every edge. Each grows from an edge that none
 * has taken, in both directions, along other such edges wherever it can.
 */
export function coverEdges(states: readonly State[]): Edge[][] {
  const incoming: Edge[][] = states.map(() => []);
  for (const { edges } of states) for (const edge of edges) incoming[edge.to.index]?.push(edge);
  const exits = waysOut(states, incoming);
  const taken = new Set<Edge>();
  const take = (edges: readonly Edge[] = [], fallback?: Edge): Edge | undefined => {
    const edge = edges.find((it) => !taken.has(it)) ?? fallback;
    if (edge) taken.add(edge);
    return edge;
  };

  const ways: Edge[][] = [];
  for (const state of states) {
    for (let seed = take(state.edges); seed; seed = take(state.edges)) {
      const way: Edge[] = [];
      for (
        let edge: Edge | undefined = seed;
        edge;
        edge = take(incoming[edge.from.index], edge.from.via)
      ) {
        way.unshift(edge);
        if (!edge.from.via) break;
      }
      for (let at: State | undefined = seed.to; at; ) {
        const edge = take(at.edges, exits.get(at));
        if (edge) way.push(edge);
        at = edge?.to;
      }
      ways.push(way);
    }
  }
  return ways.length > 0 ? ways : [[]];
}
