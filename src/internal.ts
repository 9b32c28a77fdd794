// All that the other entry points take from the core beyond what `planchart` exports. It is no
// entry point itself, and any release may change it.

export { wantsDispatch } from "../machines/plan/attempts/dispatch.js";
export { mayNameTopic } from "../machines/plan/building/add-task.js";
export { buildLedger } from "../machines/plan/building/build.js";
export { callsOf, lastErrorOf } from "../machines/plan/calls/hooks.js";
export { wasUndemanded } from "../machines/plan/dependencies/settle.js";
export { runOutcomeOf } from "../machines/plan/ending/record.js";
export { goOn } from "../machines/plan/go-on.js";
export { freeOf, nextRefill } from "../machines/plan/limits/resources.js";
export { dueEffects, hasBacklog } from "../machines/plan/plan-context.js";
export {
  finalStatus,
  forgottenCauseOf,
  reportOf,
  reportTask,
} from "../machines/plan/reporting/report.js";
export { findAffected } from "../machines/plan/reruns/affected.js";
export {
  isDropped,
  isRefreshing,
  latestErrorOf,
  latestOf,
  refreshRowOf,
} from "../machines/plan/reruns/hooks.js";
export { describeMissing, followChains } from "../machines/plan/saving/deploy.js";
export type { Entry } from "../machines/plan/saving/entries.js";
export { checksumOf, type StoredRun, withoutPause } from "../machines/plan/saving/format.js";
export { saveFromEntries } from "../machines/plan/saving/from-entries.js";
export { limitRestarts } from "../machines/plan/saving/limit-restarts.js";
export { STORED } from "../machines/plan/saving/read-save.js";
export { rename } from "../machines/plan/saving/rename.js";
export type {
  Ending,
  FailedAttempt,
  PendingOutcome,
} from "../machines/plan/state/attempt-records.js";
export { momentOn, steadyTimeOn, timeOn } from "../machines/plan/state/clock.js";
export { requireRow } from "../machines/plan/state/command-checks.js";
export { copyData, copyForComparing } from "../machines/plan/state/copy-data.js";
export { edgesOf } from "../machines/plan/state/edges.js";
export {
  allTasks,
  allTopics,
  type Constants,
  isAccepting,
  type Ledger,
  type RunVersion,
  resourceAt,
  rowAt,
  rowNamed,
  rowsAt,
  taskAt,
  taskCount,
  taskNamed,
} from "../machines/plan/state/ledger.js";
export {
  backoffLeft,
  hasProduced,
  isDormant,
  isHidden,
  isRunningUnaborted,
  isUndo,
  type Row,
  STATE_OF,
  type TaskRow,
  UNDEMANDED,
} from "../machines/plan/state/rows.js";
export { isSameData, isSameInOrder } from "../machines/plan/state/same-data.js";
export type { PlanSpec, ResourceSpec, TaskSpec } from "../machines/plan/state/spec.js";
export { isUndoable, nestedPlanOf, type PlanSpecs } from "../machines/plan/state/spec.js";
export {
  type Before,
  type Heap,
  heapItems,
  insert,
  withoutTop,
} from "../machines/plan/state/structures/heap.js";
export { oldestFirst } from "../machines/plan/state/structures/list.js";
export { hideInherited, setKey } from "../machines/plan/state/structures/record.js";
export {
  changedItems,
  createTable,
  getItem,
  itemsOf,
} from "../machines/plan/state/structures/table.js";
export {
  isError,
  isGenerator,
  isPlainObject,
  isThenable,
  tagOf,
} from "../machines/plan/state/value-kinds.js";
export {
  describeError,
  describeValue,
  joinSome,
  quote,
  quoteMessage,
  suggest,
} from "../machines/plan/state/wording.js";
export { cursorOf, resumesAt } from "../machines/plan/topics/cursors.js";
export { piecesOf } from "../machines/plan/undo/pieces.js";
export { undoErrorOf, undoErrorsOf, undoRowOf, undoStateOf } from "../machines/plan/undo/report.js";
export { areSameValues } from "../machines/plan/undo/same-values.js";
export { needsDeadlockCheck } from "../machines/plan/waits/record.js";
export { openReadsOf } from "../machines/plan/waits/wait-graph.js";
export type { Answer, TaskOrder } from "../machines/task/task-event.js";
export { isFinalState, type Outcome } from "../machines/task/task-state.js";
export { parentOf } from "../machines/xstate/actor-fields.js";
export { createPureScope } from "../machines/xstate/pure-scope.js";
export { specsOf } from "./define/create-plan.js";
export {
  BOOLEAN,
  COUNT,
  type Expectation,
  FINITE,
  Fields,
  FUNCTION,
  hasMethods,
  inMilliseconds,
  isName,
  isRecord,
  NAME,
  NOT_NEGATIVE,
  POSITIVE_COUNT,
  RECORD,
} from "./define/fields.js";
export { parseRun } from "./define/parse-run.js";
export { watchAbort } from "./run/abort-watch.js";
export { type AsyncContext, captureContext } from "./run/async-context.js";
export { defer, handled } from "./run/deferred.js";
export { hostOfRun } from "./run/host/run-host.js";
export { callSafely } from "./run/listeners.js";
export { markRaw } from "./run/mark-raw.js";
export type { ActorBody } from "./run/nesting/actor-body.js";
export { GO_ON, undoErrorIn } from "./run/nesting/actor-body.js";
export { isFakeTimer, nextMacrotask } from "./run/next-macrotask.js";
export { ledgerOf } from "./run/plan/create-run.js";
export { createPlanLogic } from "./run/plan/plan-logic.js";
export { type PreparedRun, prepare, prepareRun } from "./run/plan/start-run.js";
export { changedFields } from "./run/reruns/input-reads.js";
export { type Changes, RunJournal } from "./run/storing/run-journal.js";
export { EFFECTS } from "./run/task/task-logic.js";
export { cancelledError } from "./run/task/task-port.js";
export { Timer } from "./run/timer.js";
export { declaredTopic } from "./run/topics/declared-topics.js";
export { Stream } from "./run/topics/stream.js";
