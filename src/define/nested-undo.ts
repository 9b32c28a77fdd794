import type { StoredRun, StoredTask } from "../../machines/plan/saving/format.js";
import { packValue } from "../../machines/plan/saving/format.js";
import type { TrustedSave } from "../../machines/plan/saving/read-save.js";
import { STORED } from "../../machines/plan/saving/read-save.js";
import { storeRun } from "../../machines/plan/saving/store.js";
import { edgesOf } from "../../machines/plan/state/edges.js";
import { type Constants, userTasks } from "../../machines/plan/state/ledger.js";
import { undoErrorIn } from "../run/nesting/follow-nested.js";
import type { NestedUndoContext } from "../run/nesting/undo-context.js";
import { UNDONE } from "../run/nesting/undo-context.js";
import { ledgerOf } from "../run/plan/create-run.js";
import { runOf } from "../run/plan/run-of.js";
import type { RunSettings } from "../run/plan/start-run.js";
import type { Run } from "../run/types/run.js";
import type { UndoContext } from "../run/types/task-definition.js";

/** After a restart, all that is known of a nested run is its results, or that it was at work. */
function storedFromResults(
  { plan, declared }: Constants,
  { result, input, results }: UndoContext,
): StoredRun {
  const done = new Map(Object.entries(result ?? {}));
  const skipped = {
    state: "cancelled",
    outcome: { value: { code: "not-needed", message: "it had no result" } },
  } as const;
  const tasks = declared.map(
    (spec): StoredTask => ({
      name: spec.name,
      edges: edgesOf(spec),
      ...(done.has(spec.name)
        ? { state: "done", outcome: packValue(done.get(spec.name)) }
        : skipped),
      ...(result === undefined && { work: {} }),
    }),
  );
  return {
    plan: plan.id,
    input: packValue({ input, results }),
    closed: false,
    tasks,
    topics: [],
    windows: [],
  };
}

/** Undoes a nested plan's work, by resuming its run as one that was cancelled. */
export async function undoNested(
  constants: Constants,
  start: (options: RunSettings) => Run,
  context: NestedUndoContext,
): Promise<void> {
  const { clock, nested, save, wasLost } = context[UNDONE];
  const run = nested && runOf(nested);
  const ledger = run && ledgerOf(run);
  const stored = ledger ? storeRun(ledger, run.input, {}) : storedFromResults(constants, context);
  const specs = new Map(
    (ledger ? userTasks(ledger) : []).map(({ name, links }) => [name, links.spec]),
  );
  // Any task of a run that was lost may have done its work.
  const tasks = stored.tasks.map((task) => (wasLost ? { work: {}, ...task } : task));
  const resume: TrustedSave = {
    [STORED]: { ...stored, tasks, stopped: true, outcome: { cause: {} } },
    specs,
  };
  const undoing = start({ resume: ledger ? resume : (save ?? resume), clock });
  context.signal.addEventListener("abort", () => undoing.actor.stop());
  const error = undoErrorIn(await undoing.done);
  if (error) throw error;
}
