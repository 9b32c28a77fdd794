import fc from "fast-check";
import { expect, test } from "vitest";
import { neighbour } from "../../src/view/graph/geometry.js";
import { layOut as layOutBy } from "../../src/view/graph/layout.js";

const layOut = (graph, downward) => layOutBy(graph, downward, (name) => name.length * 0.6);
const namesOf = (size) =>
  Array.from({ length: size }, (_, at) => `t${at}${"x".repeat((at * 7) % 40)}`);
const structure = (tasks, links) => ({
  tasks,
  groups: tasks.filter((_, at) => at % 5 === 4),
  topics: [],
  links: links.map(([from, to, kind = "needs"]) => ({ from, to, kind })),
});

test("no nodes overlap and every link has a line, with cycles of reads too", () => {
  const pairs = fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 60, size: "max" });
  const holds = (size, ends, downward) => {
    const names = namesOf(size);
    const links = ends.map((pair) => pair.map((at) => names[at % size]));
    const layout = layOut(structure(names, links), downward);
    const boxes = [...layout.boxes.values()];
    const overlap = (a, b) =>
      Math.abs(a.x - b.x) < (a.width + b.width) / 2 &&
      Math.abs(a.y - b.y) < (a.height + b.height) / 2;
    expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);
    expect(layout.links.filter(({ path }) => /^M[-\d. CL]+$/.test(path))).toHaveLength(ends.length);
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 100 }), pairs, fc.boolean(), holds));
});

/** Points along a path of lines and curves. */
function pointsOf(path) {
  let [x, y] = [0, 0];
  return path.match(/[MLC][^MLC]+/g).flatMap((part) => {
    const given = part.slice(1).split(" ").map(Number);
    const end = given.slice(-2);
    const [x1, y1, x2, y2] = part[0] === "C" ? given : [x, y, ...end];
    const [x0, y0] = part[0] === "M" ? end : [x, y];
    [x, y] = end;
    if (part[0] === "M") return [];
    const steps = Math.ceil(Math.hypot(x - x0, y - y0) / 10) + 1;
    const at = (t, a, b, c, d) =>
      (1 - t) ** 3 * a + 3 * t * (1 - t) ** 2 * b + 3 * t * t * (1 - t) * c + t ** 3 * d;
    return Array.from({ length: steps }, (_, step) => [
      at(step / steps, x0, x1, x2, x),
      at(step / steps, y0, y1, y2, y),
    ]);
  });
}

/** The links that pass behind a card, their own ends included. */
function linksBehindCards({ links, boxes }) {
  const cards = [...boxes.values()];
  const isCovered = ([x, y]) =>
    cards.some((it) => Math.abs(it.x - x) < it.width / 2 - 1 && Math.abs(it.y - y) < it.height / 2);
  return links.filter(({ path }) => pointsOf(path).some(isCovered));
}

/** Ranks of one size, in which each task needs the one at its place in the rank before. */
function stages(count, size) {
  const names = namesOf(count * size);
  return structure(
    names,
    names.slice(size).map((name, at) => [names[at], name]),
  );
}

test("no link passes behind a card, in a graph of any size or direction", () => {
  const pairs = fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 60, size: "max" });
  const holds = (size, ends, downward) => {
    const names = namesOf(size);
    const links = ends.map((pair) => pair.map((at) => names[at % size]));
    const graph = structure(
      names,
      links.filter(([from, to]) => from !== to),
    );
    expect(linksBehindCards(layOut(graph, downward))).toEqual([]);
  };
  const sizes = fc.oneof(fc.integer({ min: 2, max: 20 }), fc.integer({ min: 21, max: 120 }));
  fc.assert(fc.property(sizes, pairs, fc.boolean(), holds), { numRuns: 50 });
});

test("500 tasks in six stages have all their links, each from a card to the one beside it", () => {
  const layout = layOut(stages(6, 83), false);
  const { links, boxes } = layout;
  expect(linksBehindCards(layout)).toEqual([]);
  expect(links.filter(({ isAmbiguous }) => isAmbiguous)).toEqual([]);
  const rowOf = (name) =>
    [...boxes.values()].filter(({ x, y }) => x === boxes.get(name).x && y < boxes.get(name).y)
      .length;
  expect(links.filter(({ from, to }) => rowOf(from) !== rowOf(to))).toEqual([]);
});

test("links that would merge are held back, unless they have one source or one target", () => {
  const [root, ...parts] = namesOf(200);
  const isHeldBack = (graph) => {
    const layout = layOut(graph, false);
    expect(linksBehindCards(layout)).toEqual([]);
    return layout.links.some(({ isAmbiguous }) => isAmbiguous);
  };
  expect(
    isHeldBack(
      structure(
        [root, ...parts],
        parts.map((part) => [root, part]),
      ),
    ),
  ).toBe(false);
  expect(
    isHeldBack(
      structure(
        [root, ...parts],
        parts.map((part) => [part, root]),
      ),
    ),
  ).toBe(false);
  expect(isHeldBack(stages(2, 120))).toBe(true);
});

test("a chain of 500 is laid out in order", () => {
  const names = namesOf(500);
  const links = names.slice(1).map((name, at) => [names[at], name]);
  const xs = [...layOut(structure(names, links), false).boxes.values()].map(({ x }) => x);
  expect(xs).toEqual([...new Set(xs)].sort((a, b) => a - b));
});

test("siblings keep their order, which the arrow keys follow", () => {
  const links = [
    ["__proto__", "a"],
    ["__proto__", "b"],
  ];
  const { boxes } = layOut(structure(["__proto__", "a", "b"], links), false);
  const keys = ["ArrowDown", "ArrowLeft", "ArrowRight", "x"];
  expect(keys.map((key) => neighbour(boxes, "a", key))).toEqual(["b", "__proto__", "a", undefined]);
});

test("links of different kinds arrive at different places", () => {
  const links = [
    ["a", "z"],
    ["b", "z"],
    ["c", "z", "in"],
  ];
  const [a, b, c] = layOut(structure(["a", "b", "c", "z"], links), false).links;
  expect(a.tip).toEqual(b.tip);
  expect(c.tip.y).toBeGreaterThan(a.tip.y);
});
