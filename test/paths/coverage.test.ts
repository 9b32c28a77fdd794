import { expect, test } from "vitest";
import { createActor, createMachine } from "xstate";
import { createCoverage } from "./coverage.js";

const door = (id) =>
  createMachine({
    id,
    initial: "shut",
    states: {
      shut: { on: { push: [{ guard: () => false, target: "open" }, { target: "open" }] } },
      open: { always: { guard: () => false, target: "jammed" } },
      jammed: {},
    },
  });

test("coverage names each state and transition that no actor of the chart went through", () => {
  const { inspect, missedIn } = createCoverage();
  createActor(door("front"), { inspect }).start().send({ type: "push" });
  expect(missedIn(door("front"))).toEqual([
    "state jammed",
    "transition 0 of shut: push to open",
    "transition 0 of open: always to jammed",
  ]);
  expect(missedIn(door("back"))).toContain("state open");
});
