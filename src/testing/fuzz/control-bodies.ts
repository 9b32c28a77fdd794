import type { BodyContext, Clock, PlanMachine, TaskHandle } from "../../index.js";
import type { PlanSpecs } from "../../internal.js";
import { type ActorBody, isThenable, nestedPlanOf, type TaskSpec } from "../../internal.js";
import { callBody } from "../call-body.js";
import { constantsOf, mapTasks } from "../map-tasks.js";
import { quoteIfUnclear } from "../model/model-event.js";
import { withFields } from "../with-fields.js";
import type { Position, Thread } from "./point.js";
import type { PointSet } from "./point-set.js";
import type { StoredValues } from "./stored-values.js";

export interface BodyControl {
  readonly points: PointSet;
  readonly clock: Clock;
  /** Set if the run may crash. A body's end is then a point too, as a crash can precede its record. */
  readonly stored: StoredValues | undefined;
  /** The bodies that have been called and have not ended, each with its signal. */
  readonly running: Map<Thread, AbortSignal>;
}

/** The context for a real body: each answer that the run gives it is a point. */
function controlContext(
  context: BodyContext,
  signal: AbortSignal,
  { points, stored }: BodyControl,
  position: Position,
): BodyContext {
  const read = <T>(promise: Promise<T>, name: string): Promise<T> =>
    points.after(promise, "read", name, position);
  const overrides = {
    signal,
    get: (name: string) => read(context.get(name), name),
    stream(name: string): AsyncIterableIterator<unknown> {
      const source = context.stream(name)[Symbol.asyncIterator]();
      const stream: AsyncIterableIterator<unknown> = {
        [Symbol.asyncIterator]: () => stream,
        next: () => read(source.next(), name),
        return: async () => (await source.return?.()) ?? { done: true, value: undefined },
      };
      return stream;
    },
    publish(name: string, value: unknown): unknown {
      stored?.record(value);
      const room: unknown = context.publish(name, value);
      if (!isThenable(room)) return room;
      return points.after(room as Promise<unknown>, "publish", name, position);
    },
    checkpoint(value: unknown): void {
      stored?.record(value);
      context.checkpoint(value);
    },
    add(...given: unknown[]): TaskHandle {
      const handle = (context.add as (...given: unknown[]) => TaskHandle)(...given);
      const { result } = handle;
      return Object.assign(handle, { result: () => read(result(), handle.name) });
    },
  };
  return withFields(context, overrides);
}

async function runAsThread(
  control: BodyControl,
  thread: Thread,
  context: BodyContext,
  body: (context: BodyContext) => Promise<unknown>,
): Promise<unknown> {
  const { points, stored, running } = control;
  const position = { thread, isInCall: false };
  const controller = new AbortController();
  await points.wait("start", "", position);
  running.set(thread, controller.signal);
  const outcome = body(controlContext(context, controller.signal, control, position));
  // A real run calls a body as its task starts, so no body ever begins with an aborted signal.
  const abort = (): void => {
    if (thread.isDead) return;
    points.position = position;
    controller.abort(context.signal.reason);
  };
  if (context.signal.aborted) abort();
  else context.signal.addEventListener("abort", abort);
  if (stored)
    outcome.then(
      (result) => stored.record(result),
      () => {},
    );
  return outcome.finally(() => {
    running.delete(thread);
    return stored && points.wait("end", "", position);
  });
}

type Code = Pick<TaskSpec, "run" | "undo">;

/** A nested plan whose bodies are controlled too. */
function controlNested(body: ActorBody, control: BodyControl, path: string): ActorBody {
  const real = body.nested as NonNullable<ActorBody["nested"]>;
  const logic = controlBodies(real, control, path);
  const { plan, declared } = constantsOf(logic);
  return { ...body, logic, nested: { ...real, plan, declared } };
}

function controlCode(spec: TaskSpec, control: BodyControl, task: string): Code {
  const asThread =
    (run: object, title: string) =>
    (context: BodyContext): Promise<unknown> =>
      runAsThread(control, control.points.createThread(task, title), context, (given) =>
        callBody({ run }, given, control.clock),
      );
  const title = quoteIfUnclear(task);
  const undo = spec.undo && asThread(spec.undo, `undo of ${title}`);
  if (!nestedPlanOf(spec)) return { run: asThread(spec.run, title), undo };
  return { run: controlNested(spec.run as ActorBody, control, `${task}/`), undo };
}

/** The machine of the same plan, in which each body and undo waits at a point before it is called. */
export function controlBodies(specs: PlanSpecs, control: BodyControl, path = ""): PlanMachine {
  const known = new Map<string, { real: object; controlled: object }>();
  return mapTasks(specs, (spec) => {
    const code = controlCode(spec, control, path + spec.name);
    // A task that is added again with the same body is not rerun, so that must stay the same.
    const earlier = known.get(spec.name);
    const run = earlier?.real === spec.run ? earlier.controlled : code.run;
    known.set(spec.name, { real: spec.run, controlled: run });
    // Jitter would come from `Math.random`, and no order could be repeated.
    return { ...spec, run, undo: code.undo, retry: { ...spec.retry, jitter: 0 } };
  });
}
