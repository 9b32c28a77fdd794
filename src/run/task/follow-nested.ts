import type { AnyActorRef } from "xstate";
import type { BodyEvent } from "../../../machines/task/task-event.js";
import type { TaskPort } from "./task-port.js";

/** Keeps a nested plan's actor for its task's handle, and reports its progress as the task's. */
export function followNested(
  task: TaskPort,
  actor: AnyActorRef | undefined,
  send: (event: BodyEvent) => void,
): void {
  if (!actor) return;
  task.nested = actor;
  const nested = task.run.runOf(actor);
  let reported = 0;
  nested.on("change", () => {
    const progress = nested.progress().fraction;
    if (progress !== reported) send({ type: "body.progress", task: task.spec.name, progress });
    reported = progress;
  });
}
