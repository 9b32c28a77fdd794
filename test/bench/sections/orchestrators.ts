import { inOwnProcess } from "../measure.js";

const LIBRARIES = {
  planchart: "planchart",
  effect: "Effect",
  langgraph: "LangGraph",
  xstate: "XState by hand",
};

export default function orchestrators() {
  // With one of these set, LangGraph would send each run to a tracing service.
  for (const name of Object.keys(process.env))
    if (/^LANG(SMITH|CHAIN)_/.test(name)) delete process.env[name];
  console.log("six tasks with retries, timeouts and signals, µs per task:");
  for (const [file, label] of Object.entries(LIBRARIES))
    console.log(`  ${label}: ${inOwnProcess("orchestrator", file).toFixed(1)}`);
}
