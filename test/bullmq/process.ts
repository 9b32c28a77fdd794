// A worker or a coordinator in a process of its own, which does what its parent sends it.
import { createExecutor, createWorker } from "planchart/bullmq";
import { parse, stringify } from "planchart/persist";
import { plans } from "./plans.js";

const open = [];
const closeAll = () => Promise.all(open.splice(0).map((it) => it.close()));

process.on("message", async ({ act, plan: name, options, script, hangsAt }) => {
  const note = async (text) => process.send(text) && text === hangsAt && new Promise(() => {});
  const plan = plans[name]?.(note, script && parse(script));
  if (act === "work") {
    await closeAll();
    open.push(createWorker(plan, { ...options, onError() {} }));
    await open[0].ready;
    process.send("ready");
  } else if (act === "coordinate") {
    const executor = createExecutor(options);
    open.push(executor);
    const run = plan.start({ executor });
    run.on("task", ({ name, state }) => {
      process.send({ name, state, save: stringify(run.save()) });
    });
    process.send((await run.done).status);
  } else if (act === "run and exit") {
    await plan.run({ executor: createExecutor(options) });
    process.exit();
  } else {
    await closeAll();
    process.disconnect();
  }
});
