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
};

export const SHAPES = Object.keys(shapes);

/** A graph as `[name, needs]` pairs. */
export const makeGraph = (shape, size) =>
  Array.from({ length: size }, (_, index) => [name(index), shapes[shape](index).map(name)]);
