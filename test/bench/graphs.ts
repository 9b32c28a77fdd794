const LAYER = 100;

const name = (index) => `t${index}`;

/** For each shape, the indexes of the tasks that task `index` needs. */
const shapes = {
  wide: () => [],
  chain: (index) => (index > 0 ? [index - 1] : []),
  layered: (index) => {
    const layerBefore = (Math.floor(index / LAYER) - 1) * LAYER;
    return layerBefore < 0
      ? []
      : [0, 7, 31].map((shift) => layerBefore + ((index + shift) % LAYER));
  },
  "fan-in": (index, size) => (index === size - 1 ? [...Array(index).keys()] : []),
};

export const SHAPES = ["wide", "chain", "layered"];

/** A graph as `[name, needs]` pairs. */
export const makeGraph = (shape, size) =>
  Array.from({ length: size }, (_, index) => [name(index), shapes[shape](index, size).map(name)]);

/** A small graph, such as a server runs for each request. */
export const SIX_TASKS = Object.entries({
  a: [],
  b: ["a"],
  c: ["a"],
  d: ["b"],
  e: ["b", "c"],
  f: ["d", "e"],
});

/** A graph as the `tasks` of a plan. `fields` gives the rest of the definition at an index. */
export const tasksOf = (graph, fields) =>
  Object.fromEntries(graph.map(([task, needs], index) => [task, { needs, ...fields(index) }]));
