import { copyData } from "../../../machines/plan/state/copy-data.js";
import type { AttemptPort } from "../task/attempt-port.js";

// A body's checkpoints, and its events for buffered topics, go to the plan in batches.

export function checkpoint(attempt: AttemptPort, given: unknown): void {
  const { run, spec } = attempt.task;
  if (attempt.isOver || !run.isAttached) return;
  run.journal?.check(given, "checkpoint", spec.name);
  const [task, value] = [spec.name, copyData(given)];
  const hasTopics = spec.in.size + spec.out.size + spec.after.length > 0;
  if (run.batcher && hasTopics)
    run.batcher.checkpoint({ task, value, places: attempt.reader.buffered.places });
  else attempt.send({ type: "body.checkpoint", task, value });
}

/** For a buffered topic, it gives the promise of room. */
export function publish(
  attempt: AttemptPort,
  topic: string,
  value: unknown,
): Promise<void> | undefined {
  const { run, spec } = attempt.task;
  const counts = !attempt.isOver && !attempt.isAborted && run.isAttached;
  if (counts) run.journal?.check(value, "event", topic);
  if (!run.batcher || !run.ledger.constants.plan.topics.get(topic)?.buffer) {
    attempt.send({ type: "body.publish", task: spec.name, topic, value });
    return undefined;
  }
  return attempt.reader.room(topic, counts && run.batcher.publish(spec.name, topic, value));
}
