import { Annotation, START, StateGraph } from "@langchain/langgraph";

/** Each task is a node with a retry policy and a timeout. There is no checkpointer. */
export function build(graph, body, { retries, timeout }) {
  const results = Annotation({ reducer: (all, one) => ({ ...all, ...one }), default: () => ({}) });
  const builder = new StateGraph(Annotation.Root({ results }));
  const retryPolicy = {
    maxAttempts: retries + 1,
    initialInterval: 0,
    jitter: false,
    logWarning: false,
  };
  for (const [name, needs] of graph) {
    const node = async (state, { signal }) => {
      const given = Object.fromEntries(needs.map((need) => [need, state.results[need]]));
      return { results: { [name]: await body(name, given, signal) } };
    };
    builder.addNode(name, node, { retryPolicy, timeout });
    builder.addEdge(needs.length > 1 ? needs : (needs[0] ?? START), name);
  }
  const compiled = builder.compile();
  return async (signal) => (await compiled.invoke({ results: {} }, { signal })).results;
}
