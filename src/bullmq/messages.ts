// The messages between a coordinator and its workers. A user's value in them is always serialized.

/**
 * A job names the lowest version that can serve it, so that older workers go on with plain jobs and
 * refuse the others. Version 2 has the optional fields of `JobData`.
 */
export const PROTOCOLS: readonly unknown[] = [1, 2];

/** What only some jobs have. */
export interface JobOptions {
  /** The run's input, if an update has changed it. */
  input?: string | undefined;
  /** Whether the run wants to know which fields of the input the body reads. */
  live?: true | undefined;
  /** The latest checkpoint as the job was queued. */
  resumeFrom?: string | undefined;
  /** The buffered topics that the task declares, if there are any. */
  buffered?: string[] | undefined;
  /** Whether the task has an `undo`, which wants what the body returns even after an abort. */
  undoable?: true | undefined;
  /** If it is set, the job calls the task's `undo` with this result, in place of its body. */
  undo?: string | undefined;
}

/** The data of a BullMQ job: one attempt of a task. */
export interface JobData extends JobOptions {
  protocol: number;
  /** The id of the run in Redis. */
  run: string;
  plan: string;
  task: string;
  /** A digest of the task's edges. */
  edges: string;
  attempt: number;
  results: string;
  maxPayload: number;
  /** Whether another coordinator may take the run over. */
  durable: boolean;
}

/**
 * A read, which only the coordinator that it was sent to answers. A publisher's wait for room is one
 * too. `isReading` says that a stream was closed before its last event had arrived.
 */
export type ReadRequest =
  | { type: "get"; read: number; name: string }
  | { type: "open"; stream: number; name: string }
  | { type: "next"; read: number; stream: number }
  | { type: "close"; stream: number; isReading?: boolean }
  | { type: "room"; read: number; name: string };

/** With `worked`, the body's work may have happened although the attempt has failed. */
export type JobOutcome =
  { type: "done" | "failed"; value: string; worked?: true } | { type: "dropped" };

/** `digest` is a hash of what the body is given. */
export type JobAdded = { type: "added"; task: string; attempt: number; digest: string };

/** What happens to a job. An execution is one call of its body, and is named `worker/number`. */
export type JobMessage =
  | JobAdded
  | { type: "aborted"; timeout?: string }
  | { type: "began"; execution: string }
  | { type: "returned" }
  | { type: "lost" }
  | { type: "publish"; name: string; value: string }
  /** `reading` has the buffered topics whose next event the body was waiting for. */
  | { type: "checkpoint"; value: string; reading?: string[] }
  | { type: "input"; field?: string | undefined }
  | { type: "progress"; fraction: number }
  | (ReadRequest & { owner: string })
  | JobOutcome;

/** Logged when a task is rerun or undone. Its earlier jobs say nothing about its next result. */
export type OutdatedEntry = { type: "outdated"; task: string };

/** A line of a run's log that is about a job. `late` names the execution that wrote it, if that had been replaced. */
export type LogEntry = JobMessage & { job: string; late?: string };

export type LogLine = LogEntry | OutdatedEntry;

/** `index` is the event's place in its topic. */
export type ReadReply =
  | { kind: "value"; value: string; index: number }
  | { kind: "error"; error: string }
  | { kind: "end" };

export type WorkerCommand =
  | { type: "reply"; read: number; reply: ReadReply }
  | { type: "abort"; reason: string }
  | { type: "replaced" };

/** A line of a worker's inbox: a command to an execution, or a job that another worker cannot serve. */
export type InboxEntry = { to: string; order: WorkerCommand } | { offer: string };

/** An entry as JSON. */
export const entryOf = (job: string, message: JobMessage): string =>
  `{"job":"${job}",${JSON.stringify(message).slice(1)}`;

export const isOutcome = (message: JobMessage): message is JobOutcome =>
  message.type === "done" || message.type === "failed" || message.type === "dropped";

export const workerOf = (execution: string): string => execution.slice(0, execution.indexOf("/"));
