import { type BodyContext, PlanError } from "../../index.js";
import { defer, quote, type TaskSpec } from "../../internal.js";
import { pack, packThrown, unpack } from "../cargo.js";
import type { Ending, JobData, News, Order, Request } from "../messages.js";
import { within } from "../within.js";
import type { Channel, Speaker, Step } from "./channel.js";
import { type ExecutionPort, remoteContext } from "./remote-context.js";
import { RemoteReader } from "./remote-reader.js";
import type { Seat } from "./seat.js";

const BRIEF_MS = 2;

interface ExecutionParts {
  readonly job: string;
  readonly name: string;
  readonly data: JobData;
  readonly channel: Channel;
  readonly seat: Seat;
  readonly grace: number;
  /** What it throws fails the attempt. */
  findTask(): TaskSpec;
}

/** One call of a job's body on this worker. */
export class Execution implements Speaker, ExecutionPort {
  readonly job: string;
  readonly name: string;
  readonly data: JobData;
  /** False while it waits for its first slot. */
  isSeated = false;
  readonly #parts: ExecutionParts;
  readonly #ending = defer<Ending>();
  #controller: AbortController | undefined;
  #reader: RemoteReader | undefined;
  #progress: Step | undefined;
  /** With `returns`, the job is to go back to the queue. */
  #abort: { reason: unknown; returns: boolean } | undefined;
  #called = false;
  #over = false;

  constructor(parts: ExecutionParts) {
    this.#parts = parts;
    this.job = parts.job;
    this.name = parts.name;
    this.data = parts.data;
  }

  get isHeard(): boolean {
    return !this.#over && !this.#abort;
  }

  /** Resolves when the body has ended, or after an abort when the grace has. */
  get bodyEnded(): Promise<unknown> {
    return this.#ending.promise;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#abort) this.#controller.abort(this.#abort.reason);
    return this.#controller.signal;
  }

  get reader(): RemoteReader {
    const { seat, channel } = this.#parts;
    const send = (request: Request): void => this.say({ ...request, owner: channel.owner });
    this.#reader ??= new RemoteReader(seat, send, this.data.durable);
    if (!this.isHeard) this.#closeReader();
    return this.#reader;
  }

  /** Resolves to whether the job has ended. If not, it is still for some worker to do. */
  async run(): Promise<boolean> {
    const { seat, channel } = this.#parts;
    await seat.take();
    this.isSeated = true;
    const began: News = { type: "began", execution: this.name };
    const claimed = this.isHeard ? await channel.ask("claim", this, began) : undefined;
    if (claimed !== this.name && claimed !== `!${this.name}`) {
      this.#over = true;
      this.#ending.resolve({ type: "dropped" });
      seat.leave(false);
      return claimed === "";
    }
    const since = performance.now();
    if (!this.#abort) void this.#call(channel.input as string).then(this.#ending.resolve);
    const ending = await this.#ending.promise;
    this.#over = true;
    seat.leave(performance.now() - since < BRIEF_MS);
    this.#closeReader();
    const state = await (ending.type === "dropped" && this.#abort?.returns
      ? channel.ask("return", this, { type: "returned" })
      : channel.ask("end", this, ending));
    return state === "";
  }

  say(news: News): void {
    if (!this.isHeard) return;
    const { channel } = this.#parts;
    if (news.type === "progress") this.#progress = channel.say(this, news, this.#progress);
    else channel.say(this, news);
  }

  hear(order: Order): void {
    if (order.type === "reply") this.#reader?.hear(order.read, order.reply);
    else if (order.type === "abort") this.#stop(unpack(order.reason), false);
    else this.giveUp("it has gone to another worker");
  }

  onNewOwner(): void {
    this.#reader?.askAgain();
  }

  onRunGone(): void {
    this.#stop(this.#cancelled("its run has ended or expired"), false);
  }

  /** Aborts the body, and leaves its job to another worker. */
  giveUp(why: string): void {
    this.#stop(this.#cancelled(why), true);
  }

  #cancelled(why: string): PlanError {
    return new PlanError("cancelled", `Task ${quote(this.data.task)} was aborted: ${why}.`);
  }

  #stop(reason: unknown, returns: boolean): void {
    if (!this.isHeard) return;
    const { seat, grace } = this.#parts;
    this.#abort = { reason, returns };
    seat.waive();
    this.#closeReader();
    this.#controller?.abort(reason);
    const drop = (): void => this.#ending.resolve({ type: "dropped" });
    if (this.#called) void within(grace, this.#ending.promise).then(drop);
    else drop();
  }

  #closeReader(): void {
    this.#reader?.close(
      this.#abort?.reason ??
        new PlanError("cancelled", `Task ${quote(this.data.task)} ended during a read.`),
    );
  }

  async #call(input: string): Promise<Ending> {
    const { task, maxPayload } = this.data;
    this.#called = true;
    try {
      const spec = this.#parts.findTask();
      const body = spec.run as (context: BodyContext) => unknown;
      const result = await body(remoteContext(this, spec, input));
      if (this.#abort) return { type: "dropped" };
      return { type: "done", value: pack(result, `The result of task ${quote(task)}`, maxPayload) };
    } catch (error) {
      if (this.#abort) return { type: "dropped" };
      const value = packThrown(error, `What task ${quote(task)} threw`, maxPayload);
      return { type: "failed", value };
    }
  }
}
