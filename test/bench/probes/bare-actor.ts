// µs for the least that a task could cost: an actor of the bare task chart, and three events.
import { createActor } from "xstate";
import { loadBuilt, medianOf } from "../measure.js";

const { taskMachine } = await loadBuilt("machines/index.js");

function costPerActor(count) {
  const began = performance.now();
  const actors = Array.from({ length: count }, (_, at) =>
    createActor(taskMachine, { input: { name: `t${at}` } }).start(),
  );
  for (const type of ["task.ready", "task.start", "task.done"]) {
    for (const actor of actors) actor.send({ type });
  }
  if (actors.some((actor) => actor.getSnapshot().status !== "done")) throw new Error("not done");
  return ((performance.now() - began) * 1000) / count;
}

for (let round = 0; round < 20; round++) costPerActor(1000);
console.log(await medianOf(11, () => costPerActor(10_000)));
