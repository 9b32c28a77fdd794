import { getAdjacencyMap } from "@xstate/graph";
import type { AnyActorLogic } from "xstate";
import type { Edge, GraphNode } from "./graph-node.js";
import { StateCache } from "./state-cache.js";

/** States, and the events that lead from one to another. */
export interface TransitionSystem<State, Event> {
  readonly initial: State;
  eventsIn(state: State): readonly Event[];
  /** A pure function. */
  readonly next: (state: State, event: Event) => State;
  /** States with equal keys are one node of the graph. */
  keyOf(state: State): string;
}

export interface StateGraph<State, Event> {
  /** Nearest to the start first. */
  readonly nodes: readonly GraphNode<Event>[];
  readonly complete: boolean;
  /** Each node with its state, which is computed again, in the order of `nodes`. */
  states(): Iterable<[GraphNode<Event>, State]>;
}

type EdgeListener<State, Event> = (edge: Edge<Event>, state: State, before: State) => void;

function walk<State, Event>(
  system: TransitionSystem<State, Event>,
  limit: number,
  onEdge: EdgeListener<State, Event> | undefined,
): { nodes: GraphNode<Event>[]; complete: boolean } {
  type Node = GraphNode<Event>;
  const first: Node = { index: 0, depth: 0, via: undefined, edges: [] };
  const byKey = new Map([[system.keyOf(system.initial), first]]);
  const cache = new StateCache(system.initial, system.next);
  let current = system.initial;
  let complete = true;

  /** The walk asks for a node's events once, and takes them all before it asks for the next's. */
  function events(node: Node): { type: string; event: Event }[] {
    if (!complete) return [];
    current = cache.take(node);
    return system.eventsIn(current).map((event) => ({ type: "event", event }));
  }

  function transition(from: Node, { event }: { event: Event }): Node {
    const state = system.next(current, event);
    const key = system.keyOf(state);
    let to = byKey.get(key);
    if (!to && byKey.size >= limit) {
      complete = false;
      return from;
    }
    const edge: Edge<Event> = { from, event, to: to ?? from };
    if (!to) {
      to = edge.to = { index: byKey.size, depth: from.depth + 1, via: edge, edges: [] };
      byKey.set(key, to);
      cache.offer(to, state);
    }
    from.edges.push(edge);
    onEdge?.(edge, state, current);
    return to;
  }

  // The walk sees nodes in place of states, and one name for all events, so that it keeps little.
  getAdjacencyMap({ transition } as unknown as AnyActorLogic, {
    fromState: first,
    events,
    serializeState: ({ index }: Node) => String(index),
    serializeEvent: () => "event",
  });
  return { nodes: [...byKey.values()], complete };
}

/**
 * Has `@xstate/graph` walk a system breadth first, for at most `limit` states. `onEdge` gets each
 * edge with the very state that its event led to, where `states` may give only an equal one,
 * and the state that it led from.
 */
export function buildGraph<State, Event>(
  system: TransitionSystem<State, Event>,
  limit: number,
  onEdge?: EdgeListener<State, Event>,
): StateGraph<State, Event> {
  const { nodes, complete } = walk(system, limit, onEdge);
  return { nodes, complete, states: () => statesOf(nodes, system.initial, system.next) };
}

/** Each node of a graph with its state, which is computed again. */
export function* statesOf<State, Event>(
  nodes: readonly GraphNode<Event>[],
  initial: State,
  next: (state: State, event: Event) => State,
): Generator<[GraphNode<Event>, State]> {
  const cache = new StateCache(initial, next);
  for (const node of nodes) {
    const state = cache.take(node);
    yield [node, state];
    for (const edge of node.edges)
      if (edge.to.via === edge && cache.hasRoom) cache.offer(edge.to, next(state, edge.event));
  }
}
