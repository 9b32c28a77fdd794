import { once } from "node:events";
import { createPlan } from "planchart";
import { showRun } from "planchart/terminal";

// A program for a pseudo-terminal. Its tasks go on when it gets SIGUSR2.

async function copy({ name, progress }) {
  progress(0.5);
  const keepAlive = setInterval(() => {}, 1000);
  await once(process, "SIGUSR2");
  clearInterval(keepAlive);
  console.log(`${name} says ${"word ".repeat(20).trim()}`);
  console.error(`${name} warns`);
  if (name === "copy 1") throw new Error("disk full");
}

const run = createPlan({ id: "backup", open: true, concurrency: 2 }).start();
console.log("before");
showRun(run);
if (process.argv[2] === "idle") run.add("quick", () => {});
else {
  const copies = [0, 1].map((at) => run.add(`copy ${at}`, copy).name);
  for (let at = 0; at < 40; at++) run.add(`index ${at}`, { after: copies, run() {} });
  run.close();
  await run.done;
  console.log("after");
}
