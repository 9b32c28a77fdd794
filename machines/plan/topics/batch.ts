import type { Batch, Checkpoint } from "../../task/task-event.js";
import { forgetCrashes } from "../calls/hooks.js";
import { rowNamed, taskNamed } from "../state/ledger.js";
import type { TaskRow, TopicEvent, TopicRow } from "../state/rows.js";
import { isRunningUnaborted, STATE_OF } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { moveCursor } from "./buffer.js";
import { commit } from "./commit.js";
import { publish } from "./topics.js";

/** Takes in a checkpoint, unless the task is about to start over. */
export function recordCheckpoint(
  { ledger }: Step,
  task: TaskRow,
  { value, places }: Omit<Checkpoint, "task">,
): void {
  if (STATE_OF[task.phase] !== "running" || task.pendingOutcome?.value.state === "rerun") return;
  commit(ledger, task, value, places);
  forgetCrashes(task);
}

/** Applies all that bodies have done to buffered topics since the plan last heard from them. */
export function applyBatch(
  step: Step,
  { events = [], checkpoints = [], cursors = [] }: Partial<Batch>,
): void {
  const { ledger } = step;
  const publishers = new Map<string, number | undefined>();
  const byTopic = new Map<string, TopicEvent[]>();
  for (const { task: name, topic, value } of events) {
    if (!publishers.has(name)) {
      const task = taskNamed(ledger, name);
      publishers.set(name, task && isRunningUnaborted(task) ? task.id : undefined);
    }
    const by = publishers.get(name);
    if (by !== undefined && !byTopic.get(topic)?.push({ value, by }))
      byTopic.set(topic, [{ value, by }]);
  }
  for (const [name, published] of byTopic)
    publish(step, rowNamed(ledger, name) as TopicRow, published);
  // A checkpoint has its own places, so it is right to apply it before the moves that led up to it.
  for (const checkpoint of checkpoints) {
    const task = taskNamed(ledger, checkpoint.task);
    if (task) recordCheckpoint(step, task, checkpoint);
  }
  for (const { task: name, topic, from } of cursors) {
    const task = taskNamed(ledger, name);
    if (task) moveCursor(step, task, topic, from);
  }
}
