import { loadCore } from "../measure.js";

const { createPlan } = await loadCore();

export function build(graph, body, { retries, timeout }) {
  const define = ([name, needs]) => [
    name,
    { needs, retry: retries, timeout, run: ({ results, signal }) => body(name, results, signal) },
  ];
  const plan = createPlan({ tasks: Object.fromEntries(graph.map(define)) });
  return (signal) => plan.run({ signal });
}
