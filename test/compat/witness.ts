import { execFile } from "node:child_process";
import { promisify } from "node:util";

/** An `inspect` observer, and the state in which it last saw each plan and each task. */
export function createWitness() {
  const plans = {};
  const tasks = {};
  const inspect = ({ type, actorRef, snapshot }) => {
    if (type !== "@xstate.snapshot" || !snapshot.value) return;
    const state =
      typeof snapshot.value === "string" ? snapshot.value : Object.keys(snapshot.value)[0];
    (actorRef.id === snapshot.context.name ? tasks : plans)[actorRef.id] = state;
  };
  return { inspect, plans, tasks };
}

/** What a program prints in a process of its own, which has to end by itself. */
export async function outputOf(library, program) {
  const code = `import Library from "./src/compat/${library}/index.ts";\n${program}`;
  // Optimised code comes and goes on the heap by hundreds of kB, which would hide or fake a leak.
  const steadyHeap = ["--expose-gc", "--no-opt", "--no-maglev", "--no-flush-bytecode"];
  const flags = [...steadyHeap, "--import", "tsx", "--input-type=module", "--eval", code];
  const options = { timeout: 110_000, env: { ...process.env, FORCE_COLOR: "0" } };
  return (await promisify(execFile)(process.execPath, flags, options)).stdout.trim();
}
