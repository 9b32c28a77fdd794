import { getAdjacencyMap } from "@xstate/graph";
import type { AnyActorLogic } from "xstate";

/** States, and the events that lead from one to another. */
export interface TransitionSystem<State, Event> {
  readonly initial: State;
  eventsIn(state: State): readonly Event[];
  /** A pure function. */
  next(state: State, event: Event): State;
  /** States with equal keys are one node of the graph. */
  keyOf(state: State): string;
}

export interface GraphNode<Event> {
  readonly index: number;
  /** The last edge of a shortest path to it. The first node has none. */
  readonly via: Edge<Event> | undefined;
  readonly edges: Edge<Event>[];
}

export interface Edge<Event> {
  readonly from: GraphNode<Event>;
  readonly event: Event;
  to: GraphNode<Event>;
}

export interface StateGraph<State, Event> {
  /** Nearest to the start first. */
  readonly nodes: readonly GraphNode<Event>[];
  readonly complete: boolean;
  stateOf(node: GraphNode<Event>): State;
}

/**
 * Has `@xstate/graph` walk a system breadth first, for at most `limit` states. `onEdge` gets each
 * edge with the very state that its event led to, of which the graph may keep only an equal one.
 */
export function buildGraph<State, Event>(
  system: TransitionSystem<State, Event>,
  limit: number,
  onEdge?: (edge: Edge<Event>, state: State) => void,
): StateGraph<State, Event> {
  type Node = GraphNode<Event>;
  const first: Node = { index: 0, via: undefined, edges: [] };
  const byKey = new Map([[system.keyOf(system.initial), first]]);
  const states = [system.initial];
  const stateOf = ({ index }: Node): State => states[index] as State;
  let complete = true;

  // The walk is given one object for each state, so that it does not hold a snapshot for each edge.
  function transition(from: Node, { event }: { event: Event }): Node {
    const state = system.next(stateOf(from), event);
    const key = system.keyOf(state);
    let to = byKey.get(key);
    if (!to && byKey.size >= limit) {
      complete = false;
      return from;
    }
    const edge: Edge<Event> = { from, event, to: to ?? from };
    if (!to) {
      to = edge.to = { index: byKey.size, via: edge, edges: [] };
      byKey.set(key, to);
      states.push(state);
    }
    from.edges.push(edge);
    onEdge?.(edge, state);
    return to;
  }

  getAdjacencyMap({ transition } as unknown as AnyActorLogic, {
    fromState: first,
    events: (node: Node) =>
      complete
        ? system.eventsIn(stateOf(node)).map((event, at) => ({ type: String(at), event }))
        : [],
    serializeState: ({ index }: Node) => String(index),
    serializeEvent: ({ type }: { type: string }) => type,
  });
  return { nodes: [...byKey.values()], complete, stateOf };
}

export function shortestPathTo<Event>(node: GraphNode<Event>): Edge<Event>[] {
  const edges: Edge<Event>[] = [];
  for (let edge = node.via; edge; edge = edge.from.via) edges.push(edge);
  return edges.reverse();
}
