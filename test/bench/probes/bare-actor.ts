// µs for the least that a task could cost: a child actor of a bare chart, and three events.
import { createActor, createMachine } from "xstate";
import { medianOf } from "../measure.js";

const chart = createMachine({
  initial: "waiting",
  states: {
    waiting: { on: { ready: "ready" } },
    ready: { on: { start: "running" } },
    running: { on: { end: "done" } },
    done: {},
  },
});

function costPerActor(count) {
  const parent = createActor(createMachine({})).start();
  const began = performance.now();
  const actors = Array.from({ length: count }, () => createActor(chart, { parent }).start());
  for (const type of ["ready", "start", "end"]) {
    for (const actor of actors) actor.send({ type });
  }
  const cost = ((performance.now() - began) * 1000) / count;
  if (actors.some((actor) => actor.getSnapshot().value !== "done")) throw new Error("not done");
  return cost;
}

for (let round = 0; round < 20; round++) costPerActor(1000);
console.log(await medianOf(11, () => costPerActor(10_000)));
