import { getAdjacencyMap } from "@xstate/graph";
import type { AnyActorLogic } from "xstate";
import type { PlanError } from "../index.js";
import type { Model, World } from "./model.js";
import { type Freedoms, movesFrom } from "./moves.js";
import { createKeys } from "./state-key.js";
import type { Move } from "./step.js";

export interface State {
  readonly index: number;
  readonly world: World;
  /** The last edge of a shortest way here. The first state has none. */
  readonly via: Edge | undefined;
  readonly edges: Edge[];
}

export interface Edge {
  readonly from: State;
  readonly move: Move;
  to: State;
  readonly deadlocks: readonly PlanError[];
}

export interface StateGraph {
  /** Nearest to the start first. */
  readonly states: readonly State[];
  readonly complete: boolean;
}

/** Has `@xstate/graph` walk the model breadth first, for at most `limit` states. */
function walk(
  model: Model,
  freedoms: Freedoms,
  limit: number,
  keyOf: (world: World) => string,
): StateGraph {
  const first: State = { index: 0, world: model.initial, via: undefined, edges: [] };
  const byKey = new Map([[keyOf(model.initial), first]]);
  let complete = true;

  // The walk is given one object for each state, so that it does not hold a snapshot for each edge.
  function transition(from: State, { move }: { move: Move }): State {
    const world = model.next(from.world, move);
    const key = keyOf(world);
    let to = byKey.get(key);
    if (!to && byKey.size >= limit) {
      complete = false;
      return from;
    }
    const edge: Edge = { from, move, to: to ?? from, deadlocks: world.deadlocks };
    if (!to) {
      to = edge.to = { index: byKey.size, world, via: edge, edges: [] };
      byKey.set(key, to);
    }
    from.edges.push(edge);
    return to;
  }

  getAdjacencyMap({ transition } as unknown as AnyActorLogic, {
    fromState: first,
    events: ({ world }: State) =>
      complete ? movesFrom(world, freedoms).map((move, at) => ({ type: String(at), move })) : [],
    serializeState: ({ index }: State) => String(index),
    serializeEvent: ({ type }: { type: string }) => type,
  });
  return { states: [...byKey.values()], complete };
}

export function buildGraph(model: Model, freedoms: Freedoms, limit: number): StateGraph {
  const graph = walk(model, freedoms, limit, createKeys(false));
  const canDeadlock = graph.states.some(({ edges }) => edges.some((it) => it.deadlocks.length > 0));
  return canDeadlock ? walk(model, freedoms, limit, createKeys(true)) : graph;
}

export function shortestWayTo(state: State): Edge[] {
  const edges: Edge[] = [];
  for (let edge = state.via; edge; edge = edge.from.via) edges.push(edge);
  return edges.reverse();
}
