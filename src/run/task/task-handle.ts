import type { AnyActorRef } from "xstate";
import { callsOf, MOST_CALLS } from "../../../machines/plan/calls/hooks.js";
import type { TaskCall } from "../../../machines/plan/calls/record.js";
import { newTaskRow } from "../../../machines/plan/dependencies/create-rows.js";
import type { PlanCommand } from "../../../machines/plan/plan-event.js";
import { outlineTask } from "../../../machines/plan/reporting/outline.js";
import { reportTask } from "../../../machines/plan/reporting/report.js";
import { isRefreshing, latestErrorOf, refreshRowOf } from "../../../machines/plan/reruns/hooks.js";
import { hasFailedOrWasCancelled } from "../../../machines/plan/reruns/retry.js";
import { checkPriority, endedError } from "../../../machines/plan/state/command-checks.js";
import { rowsAt, taskAt } from "../../../machines/plan/state/ledger.js";
import { TaskLinks } from "../../../machines/plan/state/links.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { isDormant, isSettled, STATE_OF } from "../../../machines/plan/state/rows.js";
import type { TaskSpec } from "../../../machines/plan/state/spec.js";
import { Box } from "../../../machines/plan/state/structures/box.js";
import { oldestFirst } from "../../../machines/plan/state/structures/list.js";
import { quote } from "../../../machines/plan/state/wording.js";
import { undoRowOf } from "../../../machines/plan/undo/report.js";
import type { Outcome, TaskState } from "../../../machines/task/task-state.js";
import { markRaw } from "../mark-raw.js";
import type { BlockedPeriod, TaskChange } from "../types/changes.js";
import type { TaskActor, TaskHandle } from "../types/task-handle.js";
import type { RunPort } from "./task-port.js";
import { checkGoesOn, NO_ROW, type TaskPort } from "./task-port.js";

function unaddedRow(spec: TaskSpec, outcome: Outcome | undefined): TaskRow {
  const row = newTaskRow(NO_ROW, new TaskLinks(spec, [], [], [], [], []));
  return outcome ? { ...row, phase: outcome.state, outcome: new Box(outcome) } : row;
}

/** Makes the test of whether a refresh, and the tasks that it has set going, have settled. */
function whenRefreshed(run: RunPort, id: number, ticket: number): () => boolean {
  let left: number[] | undefined;
  return () => {
    const refresh = taskAt(run.ledger, id)?.reruns?.refresh;
    if (!left && refresh && refresh.asked >= ticket && refresh.ended < ticket) return false;
    left ??= [...(refresh?.setGoing?.value ?? [])];
    for (let last = left.at(-1); last !== undefined; last = left.at(-1)) {
      const row = taskAt(run.ledger, last);
      if (row && !row.outcome && !isDormant(row)) return false;
      left.pop();
      const added = rowsAt<TaskRow>(run.ledger, oldestFirst(row?.reruns?.added));
      for (const it of added) if (isRefreshing(it)) left.push(it.id);
    }
    return true;
  };
}

export function createTaskHandle(task: TaskPort): TaskHandle {
  const { run } = task;
  const { name, lazy } = task.spec;
  let undo: TaskHandle | undefined;
  const command = (event: PlanCommand): void => {
    run.checkWritable();
    const row = taskAt(run.ledger, task.id);
    if (row ? !isSettled(row) : task.id === NO_ROW && !task.outcome) run.send(event);
  };
  const runAgain = (event: PlanCommand, verb: string): void => {
    checkGoesOn(run, event.type.replace("task.", ""));
    if (task.lastRow) {
      const problem = task.lastRow.retention?.isExpired
        ? "`keep` has forgotten it"
        : "it was removed";
      throw new PlanError("closed", `Task ${quote(name)} cannot be ${verb}: ${problem}.`);
    }
    run.sendOrThrow(event);
  };
  // A task that the plan has not answered for yet, or has refused, has no row.
  const currentRow = (): TaskRow => task.row ?? unaddedRow(task.spec, task.outcome);
  return markRaw<TaskHandle>({
    name,
    get actor(): TaskActor {
      return markRaw(task.actor);
    },
    get previous(): unknown {
      return task.row?.reruns?.previous?.value;
    },
    get blocked(): readonly BlockedPeriod[] {
      return task.blocked.map((period) => ({ ...period }));
    },
    get nested(): AnyActorRef | undefined {
      return task.nested;
    },
    get undo(): TaskHandle | undefined {
      const row = task.row && undoRowOf(run.ledger, task.row);
      if (row && undo?.name !== row.name) undo = createTaskHandle(run.taskOf(row));
      return row && undo;
    },
    get calls(): readonly TaskCall[] {
      const row = currentRow();
      const refreshing = refreshRowOf(run.ledger, row);
      const calls = [...callsOf(row), ...(refreshing ? callsOf(refreshing) : [])];
      return calls.slice(-MOST_CALLS).map((call) => ({ ...call }));
    },
    get lastError(): unknown {
      return latestErrorOf(run.ledger, currentRow());
    },
    get isRefreshing(): boolean {
      return isRefreshing(currentRow());
    },
    report: () => reportTask(currentRow()),
    outline: () => outlineTask(currentRow()),
    get history(): readonly TaskChange[] {
      return [...task.history];
    },
    get state(): TaskState {
      return STATE_OF[taskAt(run.ledger, task.id)?.phase ?? task.outcome?.state ?? "pending"];
    },
    result() {
      if (lazy && run.isActive) command({ type: "task.demand", name });
      return run.awaited(task.result());
    },
    rerun: () => runAgain({ type: "task.rerun", name }, "rerun"),
    retry() {
      if (hasFailedOrWasCancelled(currentRow())) runAgain({ type: "task.retry", name }, "retried");
    },
    refresh() {
      const ticket = (task.row?.reruns?.refresh?.asked ?? 0) + 1;
      runAgain({ type: "task.refresh", name }, "refreshed");
      const wait = (): Promise<void> =>
        run.until(`refresh ${task.id} ${ticket}`, whenRefreshed(run, task.id, ticket));
      // A plan that is in a transition takes the command only after that.
      const isTaken = (task.row?.reruns?.refresh?.asked ?? 0) >= ticket;
      return isTaken ? wait() : Promise.resolve().then(wait);
    },
    remove() {
      if (task.lastRow) return;
      checkGoesOn(run, "remove");
      run.sendOrThrow({ type: "task.remove", name });
    },
    pause() {
      checkGoesOn(run, "pause");
      command({ type: "task.pause", name });
    },
    resume() {
      run.checkWritable();
      if (!run.isActive) throw endedError("resume");
      command({ type: "task.resume", name });
    },
    cancel: (reason) => command({ type: "task.cancel", name, reason }),
    resolve(value) {
      run.journal?.check(value, "result", name);
      command({ type: "task.resolve", name, value });
    },
    reject: (error) => command({ type: "task.reject", name, error }),
    setPriority(priority) {
      checkPriority(name, priority);
      command({ type: "task.setPriority", name, priority });
    },
  });
}
