import type { BodyContext } from "../../index.js";
import type { TaskSpec } from "../../internal.js";
import type { JobMessage, JobOptions } from "../messages.js";
import { deserialize } from "../serialize.js";
import { PublishDeduplicator } from "./publish-deduplicator.js";
import type { QueueClient } from "./queue-client.js";
import { ReadRelay } from "./read-relay.js";
import type { ReadSources } from "./read-sources.js";
import type { RunStorage } from "./run-storage.js";

/** What a body's proxy needs of its run. */
export interface BodyProxyPort {
  readonly queueClient: QueueClient;
  readonly storage: RunStorage;
  readonly sources: ReadSources;
}

/** Does to an attempt's context what the body does to its own on a worker. */
export class BodyProxy {
  readonly published = new PublishDeduplicator();
  readonly #relay: ReadRelay;
  #isEventInHand = false;

  constructor(
    private readonly context: BodyContext,
    spec: TaskSpec,
    private readonly options: JobOptions,
    private readonly port: BodyProxyPort,
  ) {
    this.#relay = new ReadRelay({
      context,
      spec,
      buffered: options.buffered ?? [],
      maxPayload: port.queueClient.settings.maxPayload,
      firstIndex: (name) => port.sources.firstIndex(context.name, name),
      onAcknowledge: () => this.#acknowledge(),
      reply: (to, read, reply) => port.storage.sendCommand(to, { type: "reply", read, reply }),
    });
  }

  /** `execution` is the one that has the job. */
  apply(message: JobMessage, execution: string | undefined): void {
    const { context, published } = this;
    const { queueClient, storage, sources } = this.port;
    if (message.type === "publish") {
      if (published.isDuplicate(message.name, message.value)) return;
      const room = context.publish(message.name, deserialize(message.value));
      if (room) this.#relay.roomWaits.set(message.name, room);
    } else if (message.type === "checkpoint") {
      this.#relay.setReading(message.reading ?? []);
      this.#isEventInHand = !message.reading;
      context.checkpoint(deserialize(message.value));
      // The job may have to be queued again.
      this.options.resumeFrom = message.value;
      published.markRestart();
    } else if (message.type === "input") {
      const input = context.input as object;
      if (message.field !== undefined) Reflect.get(input, message.field);
    } else if (message.type === "progress") context.progress(message.fraction);
    else if ("owner" in message && message.owner !== storage.owner) {
      // An earlier coordinator had this read, and the worker asks again if it is still open.
      if (message.type === "get" || message.type === "open")
        sources.demand(context.name, message.name);
    } else if ("owner" in message && execution !== undefined) {
      queueClient.lastReadPoll = queueClient.polls;
      this.#relay.onRequest(execution, message);
    }
  }

  /** After a checkpoint, only the event that was then in hand is finished by asking for the next. */
  #acknowledge(): void {
    if (this.options.resumeFrom === undefined || this.#isEventInHand) this.published.markRestart();
    this.#isEventInHand = false;
  }

  /** Called when an execution is over. Another may follow. */
  reset(): void {
    this.#relay.reset();
    this.published.rewind();
    this.#isEventInHand = false;
  }
}
