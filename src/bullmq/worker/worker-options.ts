import { COUNT, Fields, FUNCTION, POSITIVE_COUNT } from "../../internal.js";
import {
  DURATION,
  parseQueueOptions,
  type QueueOptions,
  type QueueSettings,
} from "../queue-options.js";

export interface WorkerOptions extends QueueOptions {
  /** Bodies at work at once on this worker. One that waits for a read does not count. Default: 1. */
  concurrency?: number | undefined;
  /**
   * How long the worker may be silent before its jobs go to another. A body that blocks the
   * thread for so long may be called twice. Default: 10,000.
   */
  lockDuration?: number | undefined;
  /** How often it looks for the jobs of silent workers. Default: 2000. */
  stalledInterval?: number | undefined;
  /** How many workers one attempt may be lost with. With one more, it fails. Default: 3. */
  maxCrashes?: number | undefined;
  /** Called once for each outage or refusal of Redis, and for jobs that it cannot read. Default: `console.error`. */
  onError?: ((error: Error) => void) | undefined;
}

export interface WorkerSettings extends QueueSettings {
  readonly concurrency: number;
  readonly lockDuration: number;
  readonly stalledInterval: number;
  readonly maxCrashes: number;
  readonly onError: (error: Error) => void;
}

export function parseWorkerOptions(options: WorkerOptions): WorkerSettings {
  const fields = new Fields("createWorker");
  const own = ["concurrency", "lockDuration", "stalledInterval", "maxCrashes", "onError"];
  return {
    ...parseQueueOptions(fields, options, own),
    concurrency: fields.optional("concurrency", options.concurrency, POSITIVE_COUNT) ?? 1,
    lockDuration: fields.optional("lockDuration", options.lockDuration, DURATION) ?? 10_000,
    stalledInterval: fields.optional("stalledInterval", options.stalledInterval, DURATION) ?? 2000,
    maxCrashes: fields.optional("maxCrashes", options.maxCrashes, COUNT) ?? 3,
    onError: fields.optional("onError", options.onError, FUNCTION) ?? ((it) => console.error(it)),
  };
}
