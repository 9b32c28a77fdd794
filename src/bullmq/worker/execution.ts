import { PlanError } from "../../index.js";
import { defer, quote, type TaskSpec } from "../../internal.js";
import type { JobData, JobMessage, JobOutcome, ReadRequest, WorkerCommand } from "../messages.js";
import { deserialize, serialize, serializeThrown } from "../serialize.js";
import { settlesWithin } from "../settles-within.js";
import type { Heartbeat } from "./heartbeat.js";
import type { LoggedExecution, LogWriter, Operation } from "./log-writer.js";
import { type ExecutionPort, remoteContext, undoContext } from "./remote-context.js";
import { RemoteReader } from "./remote-reader.js";
import type { SlotLease } from "./slot-lease.js";

const BRIEF_MS = 2;

interface ExecutionParts {
  readonly job: string;
  readonly name: string;
  readonly data: JobData;
  readonly logWriter: LogWriter;
  readonly lease: SlotLease;
  readonly heartbeat: Heartbeat;
  readonly lockDuration: number | undefined;
  /** Whether an earlier call may have left a checkpoint. */
  readonly wasFetchedBefore: boolean;
  readonly grace: number;
  /** What it throws fails the attempt. */
  findTask(): TaskSpec;
}

/** One call of a job's body on this worker. */
export class Execution implements LoggedExecution, ExecutionPort {
  readonly job: string;
  readonly name: string;
  readonly data: JobData;
  readonly lockDuration: number | undefined;
  /** False while it waits for its first slot. */
  hasSlot = false;
  resumeFrom: string | undefined;
  readonly #parts: ExecutionParts;
  readonly #outcome = defer<JobOutcome>();
  #controller: AbortController | undefined;
  #reader: RemoteReader | undefined;
  /** The latest of each, which the next makes needless. */
  readonly #latest: { progress?: Operation; checkpoint?: Operation } = {};
  /** With `requeue`, the job is to go back to the queue. */
  #abort: { reason: unknown; requeue: boolean } | undefined;
  #isReplaced = false;
  #called = false;
  #hasEnded = false;

  constructor(parts: ExecutionParts) {
    this.#parts = parts;
    this.job = parts.job;
    this.name = parts.name;
    this.data = parts.data;
    this.resumeFrom = parts.data.resumeFrom;
    this.lockDuration = parts.lockDuration;
  }

  get isRunningUnaborted(): boolean {
    return !this.#hasEnded && !this.#abort;
  }

  /** Resolves when the body has ended, or after an abort when the grace has. */
  get bodyEnded(): Promise<unknown> {
    return this.#outcome.promise;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    this.#abortIfReplaced();
    if (this.#abort) this.#controller.abort(this.#abort.reason);
    return this.#controller.signal;
  }

  get reader(): RemoteReader {
    const { lease, logWriter } = this.#parts;
    const send = (request: ReadRequest): void =>
      this.append({ ...request, owner: logWriter.owner });
    this.#reader ??= new RemoteReader(lease, send, this.data.durable);
    this.#abortIfReplaced();
    if (!this.isRunningUnaborted) this.#closeReader();
    return this.#reader;
  }

  /** Resolves to whether the job has ended. If not, it is still for some worker to do. */
  async run(): Promise<boolean> {
    const { lease, logWriter, heartbeat, wasFetchedBefore } = this.#parts;
    await lease.acquire();
    this.hasSlot = true;
    const began: JobMessage = { type: "began", execution: this.name };
    let claimed: string | undefined;
    // Bodies that were claimed in the same batch may have blocked the thread since. Claiming again
    // sends their results, finds out whether the job is still this worker's, and restarts its timeout.
    while (this.isRunningUnaborted) {
      const needsCheckpoint = wasFetchedBefore && claimed === undefined;
      claimed = await logWriter.write("claim", this, began);
      if (needsCheckpoint)
        this.resumeFrom = (await logWriter.readCheckpoint(this.job)) ?? this.resumeFrom;
      heartbeat.sendIfOverdue();
      const isFresh = performance.now() - logWriter.repliedAt < heartbeat.interval / 4;
      if (isFresh || claimed !== this.name) break;
    }
    if (claimed !== this.name && claimed !== `!${this.name}`) {
      this.#hasEnded = true;
      this.#outcome.resolve({ type: "dropped" });
      lease.release(false);
      return claimed === "";
    }
    const since = performance.now();
    if (!this.#abort)
      void this.#call(this.data.input ?? (logWriter.input as string)).then(this.#outcome.resolve);
    const outcome = await this.#outcome.promise;
    this.#hasEnded = true;
    lease.release(performance.now() - since < BRIEF_MS);
    heartbeat.sendIfOverdue();
    this.#closeReader();
    const state = await (outcome.type === "dropped" && this.#abort?.requeue
      ? logWriter.write("return", this, { type: "returned" })
      : logWriter.write("end", this, outcome));
    return state === "";
  }

  /** A checkpoint counts even after an abort, which is when a paused body leaves its last. */
  append(message: JobMessage): void {
    const { type } = message;
    if (this.#hasEnded || (this.#abort && type !== "checkpoint")) return;
    const { logWriter } = this.#parts;
    if (type !== "progress" && type !== "checkpoint") logWriter.append(this, message);
    else this.#latest[type] = logWriter.append(this, message, this.#latest[type]);
  }

  onCommand(command: WorkerCommand): void {
    if (command.type === "reply") this.#reader?.onReply(command.read, command.reply);
    else if (command.type === "abort") this.#abortBody(deserialize(command.reason), false);
    else {
      this.#isReplaced = true;
      this.#abortIfReplaced();
    }
  }

  /** No command reaches a call that was replaced, so it asks whether its outcome is still wanted. */
  async onHeartbeat(): Promise<void> {
    if (!this.#isReplaced || !this.isRunningUnaborted) return;
    const state = await this.#parts.logWriter.write("check", this);
    if (state === "" || state.startsWith("!")) this.abortAndRequeue("its job has ended");
  }

  onNewOwner(): void {
    this.#reader?.resend();
  }

  onRunGone(): void {
    this.#abortBody(this.#cancelled("its run has ended or expired"), false);
  }

  abortAndRequeue(why: string): void {
    this.#abortBody(this.#cancelled(why), true);
  }

  /** A body with no signal and no reads cannot be stopped. It goes on, and may be the first to end. */
  #abortIfReplaced(): void {
    if (this.#isReplaced && (!this.#called || this.#controller || this.#reader)) {
      this.abortAndRequeue("it has gone to another worker");
    }
  }

  #cancelled(why: string): PlanError {
    return new PlanError("cancelled", `Task ${quote(this.data.task)} was aborted: ${why}.`);
  }

  #abortBody(reason: unknown, requeue: boolean): void {
    if (!this.isRunningUnaborted) return;
    const { lease, grace } = this.#parts;
    this.#abort = { reason, requeue };
    lease.bypass();
    this.#closeReader();
    this.#controller?.abort(reason);
    const drop = (): void => this.#outcome.resolve({ type: "dropped" });
    if (this.#called) void settlesWithin(grace, this.#outcome.promise).then(drop);
    else drop();
  }

  #closeReader(): void {
    this.#reader?.close(
      this.#abort?.reason ??
        new PlanError("cancelled", `Task ${quote(this.data.task)} ended during a read.`),
    );
  }

  async #call(input: string): Promise<JobOutcome> {
    const { task, maxPayload, undo, undoable } = this.data;
    let hasReturned = false;
    this.#called = true;
    try {
      const spec = this.#parts.findTask();
      const call = (undo === undefined ? spec.run : spec.undo) as (context: object) => unknown;
      const context =
        undo === undefined ? remoteContext(this, spec, input) : undoContext(this, input);
      const returned = await call(context);
      hasReturned = true;
      if (this.#abort && (!undoable || this.#abort.requeue)) return { type: "dropped" };
      const result = undo === undefined ? returned : undefined;
      return {
        type: "done",
        value: serialize(result, `The result of task ${quote(task)}`, maxPayload),
      };
    } catch (error) {
      if (this.#abort) return { type: "dropped" };
      const value = serializeThrown(error, `What task ${quote(task)} threw`, maxPayload);
      return { type: "failed", value, ...(hasReturned && { worked: true }) };
    }
  }
}
