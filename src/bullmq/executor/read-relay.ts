import type { BodyContext } from "../../index.js";
import { quote } from "../../internal.js";
import type { ReadReply, ReadRequest } from "../messages.js";
import { serialize, serializeThrown } from "../serialize.js";

/** What a relay needs of its job. */
interface RelayPort {
  readonly context: BodyContext;
  readonly maxPayload: number;
  /** The index of the first event that a stream gives, if it is opened now. */
  firstIndex(name: string): number;
  reply(read: number, reply: ReadReply): void;
}

interface OpenStream {
  readonly name: string;
  readonly events: AsyncIterator<unknown>;
  index: number;
}

/**
 * Makes the reads of one execution on its attempt's context. It reads only when the body does, so
 * the plan sees the very waits that it would see of a local body.
 */
export class ReadRelay {
  readonly #streams = new Map<number, OpenStream>();
  #closed = false;

  constructor(private readonly port: RelayPort) {}

  onRequest(request: ReadRequest): void {
    const { port } = this;
    if (request.type === "get") {
      const { read, name } = request;
      void this.#answer(
        read,
        name,
        port.context.get(name).then((value) => ({ value })),
      );
    } else if (request.type === "open") {
      const { stream, name } = request;
      const events = port.context.stream(name)[Symbol.asyncIterator]();
      this.#streams.set(stream, { name, events, index: port.firstIndex(name) });
    } else {
      const stream = this.#streams.get(request.stream);
      if (request.type === "close") {
        this.#streams.delete(request.stream);
        void stream?.events.return?.();
      } else if (!stream) port.reply(request.read, { kind: "end" });
      else void this.#answer(request.read, stream.name, stream.events.next(), stream.index++);
    }
  }

  close(): void {
    this.#closed = true;
    for (const { events } of this.#streams.values()) void events.return?.();
  }

  async #answer(
    read: number,
    name: string,
    next: Promise<{ done?: boolean | undefined; value: unknown }>,
    index = 0,
  ): Promise<void> {
    const { context, maxPayload } = this.port;
    const what = `What task ${quote(context.name)} reads from ${quote(name)}`;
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
    if (!this.#closed && !context.signal.aborted) this.port.reply(read, reply);
  }
}
