import { taskNameOf } from "../../../machines/plan/state/spec.js";
import type { Effect } from "../../../machines/plan/state/step.js";
import type { TaskOrder } from "../../../machines/task/task-event.js";
import { RERUN } from "../../../machines/task/task-state.js";
import { captureContext } from "../async-context.js";
import type { InputReads } from "../reruns/input-reads.js";
import type { RunPort } from "../task/task-port.js";
import type { TaskActor } from "../types/task-handle.js";
import type { Notifier } from "./notifier.js";
import { topicKey } from "./notifier.js";
import type { RequestWatch } from "./request-watch.js";
import type { TaskDirectory } from "./task-directory.js";

/** Ends the actor that a rerun has replaced. */
const REPLACED: TaskOrder = { type: "task.cancelled", reason: RERUN };

/** The parts of a run that effects act on. */
export interface EffectsHost extends Pick<RunPort, "clock" | "send" | "journal" | "limits"> {
  readonly tasks: TaskDirectory;
  readonly notifier: Notifier;
  readonly inputReads: InputReads;
  readonly requests: RequestWatch | undefined;
}

export type SendOrder = (actor: TaskActor, order: TaskOrder) => void;

function runTaskEffect(
  host: EffectsHost,
  effect: Extract<Effect, { task: number }>,
  send: SendOrder,
): void {
  const { tasks, notifier, requests } = host;
  const isNew = effect.kind === "replace" && !tasks.get(effect.task);
  const task =
    "spec" in effect
      ? tasks.ensure(effect.task, effect.spec, effect.attempts)
      : tasks.get(effect.task);
  notifier.taskChanged(taskNameOf(task.spec));
  if (effect.kind === "send") {
    task.beforeOrder(effect.event);
    send(task.actor, effect.event);
  } else if (effect.kind === "deadline") task.watchDeadline(effect.delay);
  // A nested run that goes on has no actors to replace.
  else if (effect.kind === "replace" && isNew) task.reruns = effect.reruns;
  else if (effect.kind === "replace") {
    const replaced = task.replaceActor(
      effect.spec,
      effect.attempts,
      effect.reruns,
      effect.staysDone,
    );
    if (replaced.getSnapshot().status === "active") send(replaced, REPLACED);
    if (!requests) return;
    // The request that added it may be long gone.
    task.asyncContext = captureContext();
    requests.watchTask(task);
  } else if (effect.kind === "forget") {
    tasks.forget(effect.task, effect.row);
    host.inputReads.forget(effect.task);
  }
}

/** Carries out one thing that a rule has asked for. */
export function runEffect(host: EffectsHost, effect: Effect, send: SendOrder): void {
  host.journal?.onEffect(effect);
  host.limits?.onEffect(effect);
  if (effect.kind === "route") {
    const { topic: row, name: topic, index, serial, values } = effect;
    const hasListeners = host.notifier.listeners.wants(topicKey(topic));
    for (const { actor } of host.tasks.streamersOf(topic))
      for (const [at, value] of values.entries())
        send(actor, { type: "topic.event", topic, index: index + at, value });
    if (hasListeners)
      for (const [at, value] of values.entries())
        host.notifier.topicValue(topic, { row, serial: serial + at, value });
  } else if (effect.kind !== "request" && effect.kind !== "window")
    runTaskEffect(host, effect, send);
}
