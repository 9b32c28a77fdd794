import type { Edge, GraphNode } from "./graph-node.js";

const MAX_KEPT = 256;

/**
 * Gives the states of nodes that are visited breadth first. It keeps a few that are soon to be
 * visited, and computes any other again along its shortest path. That is cheap, because a node
 * shares most of its path with the one before.
 */
export class StateCache<State, Event> {
  readonly #kept = new Map<GraphNode<Event>, State>();
  /** The nodes on the last path that was computed, by depth, with their states. */
  readonly #path: [GraphNode<Event>, State][] = [];

  constructor(
    private readonly initial: State,
    private readonly next: (state: State, event: Event) => State,
  ) {}

  get hasRoom(): boolean {
    return this.#kept.size < MAX_KEPT;
  }

  offer(node: GraphNode<Event>, state: State): void {
    if (this.hasRoom) this.#kept.set(node, state);
  }

  take(node: GraphNode<Event>): State {
    const kept = this.#kept.get(node);
    if (this.#kept.delete(node)) return kept as State;
    const missing: Edge<Event>[] = [];
    let known = node;
    for (; known.via && this.#path[known.depth]?.[0] !== known; known = known.via.from)
      missing.push(known.via);
    let state = known.via ? (this.#path[known.depth]?.[1] as State) : this.initial;
    for (const { event, to } of missing.reverse()) {
      state = this.next(state, event);
      this.#path[to.depth] = [to, state];
    }
    return state;
  }
}
