export {
  type Autosave,
  type AutosaveOptions,
  autosave,
  type SaveStorage,
} from "./autosave.js";
export { parse, stringify } from "./codec.js";
