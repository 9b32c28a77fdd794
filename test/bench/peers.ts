import async from "async";
import { all } from "better-all";
import { PGraph } from "p-graph";

/**
 * Other ways to run a graph. Each makes its own notation, and returns a function that checks the
 * graph and runs it. `bodyOf` gives a task's body by name.
 */
export const peers = {
  "p-graph"(graph, bodyOf, concurrency?) {
    const nodes = new Map(graph.map(([name]) => [name, { run: bodyOf(name) }]));
    const edges = graph.flatMap(([name, needs]) => needs.map((need) => [need, name]));
    return () => new PGraph(nodes, edges).run({ concurrency });
  },
  "async.auto"(graph, bodyOf, concurrency?) {
    const tasks = Object.fromEntries(
      graph.map(([name, needs]) => [name, [...needs, bodyOf(name)]]),
    );
    return () => async.auto(tasks, concurrency);
  },
  "better-all"(graph, bodyOf) {
    const taskOf = (needs, body) =>
      async function () {
        for (const need of needs) await this.$[need];
        return body();
      };
    const tasks = Object.fromEntries(
      graph.map(([name, needs]) => [name, taskOf(needs, bodyOf(name))]),
    );
    return () => all(tasks);
  },
  promises: (graph, bodyOf) => () => {
    const started = new Map();
    for (const [name, needs] of graph) {
      started.set(name, Promise.all(needs.map((need) => started.get(need))).then(bodyOf(name)));
    }
    return Promise.all(started.values());
  },
};
