export { RunView, type RunViewProps } from "./run-view.js";
