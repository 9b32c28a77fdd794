import { startAttempt } from "../attempts/attempts.js";
import type { InitialState } from "../building/build.js";
import type { Moment } from "../state/clock.js";
import { rowNamed, taskNamed } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { Step } from "../state/step.js";
import { startRead } from "../topics/reads.js";
import { undoRowOf } from "../undo/report.js";
import type { StoredCounts, StoredRun, StoredTask } from "./format.js";

// A run that is only read shows the calls that are at work elsewhere. A restart would count them as
// lost, so they are taken out of the save, and begun again in the ledger that is made from it.

function beforeCall<Counts extends StoredCounts & { attempts?: number }>({
  lost,
  ...counts
}: Counts): Counts {
  return (lost ? { ...counts, attempts: (counts.attempts ?? 1) - 1 } : counts) as Counts;
}

export function withoutCallsAtWork(run: StoredRun): StoredRun {
  const tasks = run.tasks.map(
    (task): StoredTask => ({
      ...beforeCall(task),
      ...(task.lost && task.calls && { calls: task.calls.slice(0, -1) }),
      ...(task.pieces && {
        pieces: task.pieces.map((it) => (it.undo ? { ...it, undo: beforeCall(it.undo) } : it)),
      }),
    }),
  );
  return { ...run, tasks };
}

function showAtWork(step: Step, task: TaskRow, waitsOn: readonly string[] = []): void {
  if (task.phase !== "ready" && task.phase !== "deciding") return;
  step.send(task, { type: "task.ready" });
  startAttempt(step, task);
  for (const [read, name] of waitsOn.entries()) {
    const source = rowNamed(step.ledger, name);
    const from = source?.kind === "topic" ? source.count : undefined;
    startRead(step, task, { type: "body.read", task: task.name, topic: name, read, from });
  }
}

export function showCallsAtWork(
  { ledger, effects }: InitialState,
  run: StoredRun,
  { now, steady }: Moment,
): InitialState {
  const all = [...effects];
  for (const { name, lost, waitsOn, calls, startedAt, pieces } of run.tasks) {
    const task = taskNamed(ledger, name);
    const step = new Step(ledger, {
      now: (lost && (calls?.at(-1)?.startedAt ?? startedAt)) || now,
      steady,
    });
    const undo = task && pieces?.some((it) => it.undo?.lost) && undoRowOf(ledger, task);
    if (task && lost) showAtWork(step, task, waitsOn);
    if (undo) showAtWork(step, undo);
    all.push(...step.effects);
  }
  return { ledger, effects: all };
}
