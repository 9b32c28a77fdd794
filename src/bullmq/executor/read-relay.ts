import type { BodyContext } from "../../index.js";
import { declaredTopic, quote, type TaskSpec } from "../../internal.js";
import type { ReadReply, ReadRequest } from "../messages.js";
import { serialize, serializeThrown } from "../serialize.js";
import { BufferedStream } from "./buffered-stream.js";

/** What a relay needs of its job. */
interface RelayPort {
  readonly context: BodyContext;
  readonly spec: TaskSpec;
  /** The buffered topics that the task declares. */
  readonly buffered: readonly string[];
  readonly maxPayload: number;
  /** The index of the first event that a stream gives, if it is opened now. */
  firstIndex(name: string): number;
  /** Called when the body asks for the next event of a buffered topic. */
  onAcknowledge(): void;
  reply(execution: string, read: number, reply: ReadReply): void;
}

interface OpenStream {
  readonly name: string;
  readonly events: AsyncIterator<unknown> | BufferedStream;
  index: number;
}

type Next = Promise<{ done?: boolean | undefined; value?: unknown }>;

/**
 * Makes the reads of one job on its attempt's context. It reads only when the body does, so the plan
 * sees the very waits that it would see of a local body.
 */
export class ReadRelay {
  /** By a buffered topic's local name: the wait for room that the latest `publish` gave. */
  readonly roomWaits = new Map<string, Promise<void>>();
  #streams = new Map<number, OpenStream>();
  readonly #buffered = new Map<string, BufferedStream>();

  constructor(private readonly port: RelayPort) {}

  onRequest(execution: string, request: ReadRequest): void {
    const { port } = this;
    if (request.type === "get") {
      const next = port.context.get(request.name).then((value) => ({ value }));
      void this.#answer(execution, request, next);
    } else if (request.type === "room") {
      const room = Promise.resolve(this.roomWaits.get(request.name));
      void this.#answer(
        execution,
        request,
        room.then(() => ({ done: true })),
      );
    } else if (request.type === "open") {
      const { stream, name } = request;
      this.#streams.set(stream, { name, events: this.#open(name), index: port.firstIndex(name) });
    } else if (request.type === "close") {
      const events = this.#streams.get(request.stream)?.events;
      this.#streams.delete(request.stream);
      if (events instanceof BufferedStream) {
        if (request.isReading) events.rewind();
        events.close();
      } else void events?.return?.();
    } else {
      const { read } = request;
      const stream = this.#streams.get(request.stream);
      if (stream?.events instanceof BufferedStream) port.onAcknowledge();
      if (!stream) port.reply(execution, read, { kind: "end" });
      else
        void this.#answer(
          execution,
          { read, name: stream.name },
          stream.events.next(),
          stream.index++,
        );
    }
  }

  /** Takes in which buffered topics the body was waiting for as it made a checkpoint. */
  setReading(topics: readonly string[]): void {
    for (const [topic, events] of this.#buffered) events.setInTransit(topics.includes(topic));
  }

  /** Ends the reads of an execution. The run takes the next one back to its checkpoint. */
  reset(): void {
    for (const { events } of this.#streams.values()) {
      if (!(events instanceof BufferedStream)) void events.return?.();
    }
    for (const events of this.#buffered.values()) events.close();
    this.#buffered.clear();
    this.#streams = new Map();
  }

  #open(name: string): OpenStream["events"] {
    const { context, spec, buffered } = this.port;
    const open = (): AsyncIterator<unknown> => context.stream(name)[Symbol.asyncIterator]();
    const topic = declaredTopic(spec, "read", name);
    if (!buffered.includes(topic)) return open();
    const events = this.#buffered.get(topic) ?? new BufferedStream(open);
    this.#buffered.set(topic, events);
    return events;
  }

  async #answer(
    execution: string,
    { read, name }: { read: number; name: string },
    next: Next,
    index = 0,
  ): Promise<void> {
    const { context, maxPayload } = this.port;
    const what = `What task ${quote(context.name)} reads from ${quote(name)}`;
    const streams = this.#streams;
    let reply: ReadReply;
    try {
      const { done, value } = await next;
      reply = done
        ? { kind: "end" }
        : { kind: "value", value: serialize(value, what, maxPayload), index };
    } catch (error) {
      reply = { kind: "error", error: serializeThrown(error, what, maxPayload) };
    }
    // An abort rejects the reads on the worker itself, together with the signal.
    const isWanted = streams === this.#streams && !context.signal.aborted;
    if (isWanted) this.port.reply(execution, read, reply);
  }
}
