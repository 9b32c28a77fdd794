// µs per event, from a publishing task to a streaming one: topics.ts EVENTS
import { loadBuilt, medianOf } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");

const plan = createPlan({ topics: { tick: { history: 1 } } })
  .task("reader", {
    in: "tick",
    async run({ stream }) {
      let count = 0;
      for await (const _ of stream("tick")) count++;
      return count;
    },
  })
  .task("source", {
    out: { tick: "tick" },
    async run({ input, publish }) {
      for (let at = 0; at < input; at++) await publish("tick", at);
    },
  });

async function costPerEvent(events) {
  const began = performance.now();
  const { reader } = await plan.run({ input: events });
  if (reader !== events) throw new Error(`${reader} of ${events} events arrived`);
  return ((performance.now() - began) * 1000) / events;
}

for (let round = 0; round < 10; round++) await costPerEvent(10_000);
console.log(await medianOf(11, () => costPerEvent(Number(process.argv[2]))));
