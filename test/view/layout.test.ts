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
