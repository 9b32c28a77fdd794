export { attachInspector } from "./attach-inspector.js";
export type { ObservedRun } from "./checks.js";
export { type InspectorOptions, inspectorOptions } from "./inspector-options.js";
export type { LogLevel, LogOptions } from "./log-options.js";
export { logRun } from "./log-run.js";
export { toMermaid } from "./to-mermaid.js";
export { type Trace, type TraceEvent, toTrace } from "./to-trace.js";
