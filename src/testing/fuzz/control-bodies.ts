import type { BodyContext, Clock, PlanMachine, TaskHandle } from "../../index.js";
import { type ActorBody, isThenable, type TaskSpec } from "../../internal.js";
import { callBody } from "../call-body.js";
import { mapTasks, type PlanSpecs, specsOfMachine } from "../map-tasks.js";
import { quoteIfUnclear } from "../model/model-event.js";
import type { Position, Thread } from "./point.js";
import type { PointSet } from "./point-set.js";

export interface BodyControl {
  readonly points: PointSet;
  readonly clock: Clock;
  /** Whether a body's end is a point too. Only a crash can come between that end and its record. */
  readonly holdsEndings: boolean;
  /** The bodies that have been called and have not ended, each with its signal. */
  readonly running: Map<Thread, AbortSignal>;
}

/** The context for a real body: each answer that the run gives it is a point. */
function controlContext(
  context: BodyContext,
  signal: AbortSignal,
  points: PointSet,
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
      const room: unknown = context.publish(name, value);
      if (!isThenable(room)) return room;
      return points.after(room as Promise<unknown>, "publish", name, position);
    },
    add(...given: unknown[]): TaskHandle {
      const handle = (context.add as (...given: unknown[]) => TaskHandle)(...given);
      const { result } = handle;
      return Object.assign(handle, { result: () => read(result(), handle.name) });
    },
  };
  // Not a copy, since a live run notes which of the context's fields are read.
  return new Proxy(context, {
    get: (_, key) => Reflect.get(key in overrides && key in context ? overrides : context, key),
  });
}

async function runAsThread(
  { points, holdsEndings, running }: BodyControl,
  thread: Thread,
  context: BodyContext,
  body: (context: BodyContext) => Promise<unknown>,
): Promise<unknown> {
  const position = { thread, isInCall: false };
  const controller = new AbortController();
  await points.wait("start", "", position);
  running.set(thread, controller.signal);
  const outcome = body(controlContext(context, controller.signal, points, position));
  // A real run calls a body as its task starts, so no body ever begins with an aborted signal.
  const abort = (): void => {
    if (thread.isDead) return;
    points.position = position;
    controller.abort(context.signal.reason);
  };
  if (context.signal.aborted) abort();
  else context.signal.addEventListener("abort", abort);
  return outcome.finally(() => {
    running.delete(thread);
    return holdsEndings && points.wait("end", "", position);
  });
}

/** The machine of the same plan, in which each body waits at a point before it is called. */
export function controlBodies(specs: PlanSpecs, control: BodyControl, path = ""): PlanMachine {
  function controlBody(spec: TaskSpec): object {
    const task = path + spec.name;
    const nested = spec.run as ActorBody;
    if (typeof spec.run !== "function" && nested.plan) {
      const logic = controlBodies(specsOfMachine(nested.logic as PlanMachine), control, `${task}/`);
      return { ...nested, logic };
    }
    return (context: BodyContext): Promise<unknown> =>
      runAsThread(
        control,
        control.points.createThread(task, quoteIfUnclear(task)),
        context,
        (given) => callBody(spec, given, control.clock),
      );
  }

  // A task that is added again with the same body is not rerun, so that must stay the same.
  const bodies = new Map<string, { real: object; controlled: object }>();
  return mapTasks(specs, (spec) => {
    let body = bodies.get(spec.name);
    if (body?.real !== spec.run) body = { real: spec.run, controlled: controlBody(spec) };
    bodies.set(spec.name, body);
    return { ...spec, run: body.controlled };
  });
}
