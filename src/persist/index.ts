export {
  type Autosave,
  type AutosaveOptions,
  autosave,
  type SaveStorage,
} from "./autosave/autosave.js";
export { parse, stringify } from "./codec.js";
export { dehydrate } from "./dehydrate.js";
export { indexedDbStore } from "./indexed-db-store.js";
export { type OpenedRun, type OpenRunOptions, openRun } from "./open-run/open-run.js";
export { type ReadRunOptions, readRun } from "./open-run/read-run.js";
export type { LockOptions, RecordLog, RecordStore } from "./record-store.js";
