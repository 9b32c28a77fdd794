import type {
  SavedCall,
  SavedValue,
  SaveOptions,
  StoredCounts,
  StoredTask,
} from "../saving/format.js";
import { unpackValue } from "../saving/format.js";
import type { TaskRow } from "../state/rows.js";
import { isRunningUnaborted } from "../state/rows.js";
import { nestedPlanOf } from "../state/spec.js";
import { Box } from "../state/structures/box.js";
import { describeError } from "../state/wording.js";
import { callsOf, withEnd } from "./hooks.js";
import type { TaskCall } from "./record.js";
import { editCalls } from "./record.js";

/** A save may reach a browser, so it has nothing else of an error. */
function briefError(error: unknown): NonNullable<SavedCall["error"]> {
  try {
    const { name, message, code } = Object(error);
    return {
      name: typeof name === "string" ? name : "Error",
      message: String(
        typeof message === "string"
          ? message
          : typeof error === "string"
            ? error
            : describeError(error),
      ),
      ...((typeof code === "string" || Number.isFinite(code)) && { code }),
    };
  } catch {
    return { name: "Error", message: "It could not be read." };
  }
}

/** What decides how many calls a task or an undo has left. */
export function storeCounts(task: TaskRow, { countsCrashes }: SaveOptions): StoredCounts {
  const { lost, crashes } = task.calls ?? {};
  const stored: StoredCounts = {};
  if (isRunningUnaborted(task)) stored.lost = true;
  if (lost) stored.lostCalls = lost;
  if (crashes) stored.crashes = crashes;
  // The tasks of a nested plan count for themselves.
  if (countsCrashes && task.phase === "working" && !nestedPlanOf(task.links.spec))
    stored.atWork = true;
  return stored;
}

export function storeCalls(task: TaskRow, isDone: boolean): Partial<StoredTask> {
  const isAborted = task.phase === "stopping";
  if (!task.calls && !isAborted) return {};
  const calls = isAborted ? withEnd(callsOf(task), { outcome: "aborted" }) : callsOf(task);
  const saveCall = ({ error, ...call }: TaskCall): SavedCall =>
    call.outcome === "failed" && !isDone ? { ...call, error: briefError(error) } : call;
  return { calls: calls.map(saveCall) };
}

export function restoreCounts(
  task: TaskRow,
  { lost, lostCalls = 0, crashes = 0 }: StoredCounts,
): void {
  if (lost || lostCalls || crashes)
    Object.assign(editCalls(task), { lost: lostCalls + Number(!!lost), crashes });
}

export function restoreCalls(task: TaskRow, saved: StoredTask): void {
  const { lost, attempts = 1, startedAt = 0 } = saved;
  restoreCounts(task, saved);
  const listed: SavedCall[] | undefined =
    saved.calls ?? (lost && [{ attempt: attempts, startedAt }]);
  if (!listed) return;
  const lastFailed = listed
    .filter(({ outcome }) => outcome === "failed" || outcome === "done")
    .at(-1);
  const whole = saved.state === "failed" ? unpackValue(saved.outcome ?? {}) : undefined;
  const calls = listed.map((each): TaskCall => {
    const { error: brief, ...call } = each;
    if (!brief) return call;
    // The save has the whole of the error that the task failed with.
    const isWhole =
      each === lastFailed && whole !== undefined && briefError(whole).message === brief.message;
    return { ...call, error: isWhole ? whole : unpackValue({ error: brief } as SavedValue) };
  });
  const record = editCalls(task);
  record.latest = new Box(withEnd(calls, { outcome: "lost" }));
  if (lastFailed?.error) record.lastError = new Box(calls[listed.indexOf(lastFailed)]?.error);
}
