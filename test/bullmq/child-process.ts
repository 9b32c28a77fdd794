// A worker or a coordinator in a process of its own, which does what its parent sends it.
import { createExecutor, createWorker } from "planchart/bullmq";
import { parse, stringify } from "planchart/persist";
import { plans } from "./plans.js";

const open = [];
const closeAll = () => Promise.all(open.splice(0).map((it) => it.close()));

process.on("message", async ({ action, plan: name, options, script, hangsAt }) => {
  const record = async (text) => process.send(text) && text === hangsAt && new Promise(() => {});
  const plan = plans[name]?.(record, script && parse(script));
  if (action === "work") {
    await closeAll();
    open.push(createWorker(plan, { ...options, onError() {} }));
    await open[0].ready;
    process.send("ready");
  } else if (action === "coordinate") {
    const executor = createExecutor(options);
    open.push(executor);
    const run = plan.start({ executor });
    run.on("task", ({ name, state }) => {
      process.send({ name, state, save: stringify(run.save()) });
    });
    process.send((await run.done).status);
  } else if (action === "run and exit") {
    await plan.run({ executor: createExecutor(options) });
    process.exit();
  } else {
    await closeAll();
    process.disconnect();
  }
});
