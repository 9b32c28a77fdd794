export { type InspectorOptions, inspectorOptions } from "./inspector-options.js";
