export type { TerminalStream } from "./environment.js";
export { type ShowRunOptions, showRun } from "./show-run.js";
export type { ShownRun } from "./task-tracker.js";
