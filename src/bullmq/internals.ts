// All that this entry point takes from the core beyond what `planchart` exports: its wording and
// checks, so that errors and streams are the same on a worker, and the specs of tasks, which no
// outline has.

export {
  type Fixed,
  type Ledger,
  rowNamed,
  rowsAt,
  taskNamed,
} from "../../machines/plan/ledger.js";
export { isDormant, type Row } from "../../machines/plan/rows.js";
export { edgesOf } from "../../machines/plan/saving/format.js";
export type { PlanSpec, TaskSpec } from "../../machines/plan/spec.js";
export { oldestFirst } from "../../machines/plan/structures/list.js";
export { describeError, describeValue, quote, suggest } from "../../machines/plan/wording.js";
export type { Answer } from "../../machines/task/task-event.js";
export {
  BOOLEAN,
  COUNT,
  type Expectation,
  Fields,
  FUNCTION,
  hasMethods,
  isName,
  isRecord,
  NAME,
  NOT_NEGATIVE,
  POSITIVE_COUNT,
  RECORD,
} from "../define/fields.js";
export { declaredTopic } from "../run/declared.js";
export { defer, handled } from "../run/deferred.js";
export { callSafely } from "../run/listeners.js";
export { Stream } from "../run/stream.js";
