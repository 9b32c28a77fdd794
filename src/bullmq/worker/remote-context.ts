import { type BodyContext, PlanError, type UndoContext } from "../../index.js";
import { declaredTopic, describeValue, quote, type TaskSpec } from "../../internal.js";
import type { JobData, JobMessage } from "../messages.js";
import { deserialize, serialize } from "../serialize.js";
import type { RemoteReader } from "./remote-reader.js";
import { watchInput } from "./watch-input.js";

/** What a body's context needs of its execution. */
export interface ExecutionPort {
  readonly data: JobData;
  readonly resumeFrom: string | undefined;
  readonly signal: AbortSignal;
  readonly reader: RemoteReader;
  readonly isRunningUnaborted: boolean;
  append(message: JobMessage): void;
}

export function undoContext(port: ExecutionPort, input: string): UndoContext {
  const { task: name, attempt, results, undo = "" } = port.data;
  return {
    name,
    result: deserialize(undo),
    input: deserialize(input),
    results: deserialize(results) as Record<string, unknown>,
    get signal(): AbortSignal {
      return port.signal;
    },
    attempt,
  };
}

/** What a body gets on a worker. Names are checked here, so that a wrong one throws in the body. */
export function remoteContext(port: ExecutionPort, spec: TaskSpec, input: string): BodyContext {
  const { task: name, attempt, results, maxPayload, live, buffered = [] } = port.data;
  const context: BodyContext = {
    name,
    input: deserialize(input),
    results: deserialize(results) as Record<string, unknown>,
    get signal(): AbortSignal {
      return port.signal;
    },
    attempt,
    resumeFrom: deserialize(port.resumeFrom ?? ""),
    checkpoint(value) {
      const what = `The checkpoint of task ${quote(name)}`;
      const reading = buffered.length > 0 ? port.reader.reading : [];
      const text = serialize(value, what, maxPayload);
      port.append({ type: "checkpoint", value: text, ...(reading.length > 0 && { reading }) });
    },
    get(local) {
      try {
        declaredTopic(spec, "read", local);
        return port.reader.get(local);
      } catch (error) {
        return Promise.reject(error);
      }
    },
    stream(local) {
      const topic = declaredTopic(spec, "read", local);
      return port.reader.stream(local, buffered.includes(topic) ? topic : undefined);
    },
    publish(local, value) {
      const topic = declaredTopic(spec, "publish", local);
      if (port.isRunningUnaborted) {
        const what = `What task ${quote(name)} publishes to ${quote(topic)}`;
        port.append({ type: "publish", name: local, value: serialize(value, what, maxPayload) });
      }
      return buffered.includes(topic) ? port.reader.room(local) : undefined;
    },
    progress(fraction) {
      if (typeof fraction !== "number" || Number.isNaN(fraction)) {
        const problem = `takes a number from 0 to 1, but got ${describeValue(fraction)}`;
        throw new PlanError("invalid-plan", `Task ${quote(name)}: \`progress\` ${problem}.`);
      }
      port.append({ type: "progress", fraction: Math.min(1, Math.max(0, fraction)) });
    },
    add() {
      const problem = "cannot `add` on a worker, since a body cannot be sent to the coordinator";
      const advice = "Leave it out of the executor's `tasks`.";
      throw new PlanError("invalid-plan", `Task ${quote(name)} ${problem}. ${advice}`);
    },
  };
  if (!live) return context;
  const get = watchInput(context.input, (field) => port.append({ type: "input", field }));
  return Object.defineProperty(context, "input", { get });
}
