import { PlanError } from "../../index.js";
import { type Answer, handled, quote, Stream } from "../../internal.js";
import type { ReadReply, ReadRequest } from "../messages.js";
import { deserialize } from "../serialize.js";
import { ReadDeduplicator } from "./read-deduplicator.js";
import type { SlotLease } from "./slot-lease.js";

type Query = { type: "get" | "room"; name: string } | { type: "next"; stream: number };

interface OpenRead {
  readonly query: Query;
  resolve(answer: Answer): void;
}

function toAnswer(reply: ReadReply): Answer {
  try {
    if (reply.kind === "value") return { kind: "value", value: deserialize(reply.value) };
    return reply.kind === "end" ? reply : { kind: "error", error: deserialize(reply.error) };
  } catch (error) {
    return { kind: "error", error };
  }
}

/** The reads of one execution, which its coordinator answers. */
export class RemoteReader {
  readonly #open = new Map<number, OpenRead>();
  readonly #streams = new Map<number, { name: string; seen: ReadDeduplicator | undefined }>();
  readonly #openBuffered = new Set<string>();
  readonly #reading = new Set<string>();
  #counter = 0;
  /** The answer to every read, once the execution is over. */
  #finalAnswer: Answer | undefined;

  constructor(
    private readonly lease: SlotLease,
    private readonly send: (request: ReadRequest) => void,
    private readonly durable: boolean,
  ) {}

  /** The buffered topics whose streams are waiting for an event. */
  get reading(): string[] {
    return [...this.#reading];
  }

  get(name: string): Promise<unknown> {
    return this.#valueOf({ type: "get", name });
  }

  /** Resolves when a buffered topic has room after the event that was just published. */
  room(name: string): Promise<void> {
    return this.#valueOf({ type: "room", name }) as Promise<void>;
  }

  /** `buffered` is the name of the topic, if that has a buffer. */
  stream(name: string, buffered: string | undefined): Stream {
    if (buffered !== undefined) {
      if (this.#openBuffered.has(buffered) && !this.#finalAnswer) {
        const rule = `only one stream of the buffered topic ${quote(buffered)} open`;
        throw new PlanError("invalid-plan", `A body may have ${rule}.`);
      }
      this.#openBuffered.add(buffered);
    }
    const id = ++this.#counter;
    const mayRepeat = this.durable && buffered === undefined;
    let isReading = false;
    this.#streams.set(id, { name, seen: mayRepeat ? new ReadDeduplicator() : undefined });
    this.send({ type: "open", stream: id, name });
    const read = async (from: number): Promise<Answer> => {
      isReading = true;
      if (buffered !== undefined) this.#reading.add(buffered);
      const answer = await this.#read({ type: "next", stream: id });
      isReading = false;
      if (buffered !== undefined) this.#reading.delete(buffered);
      if (answer.kind === "value") stream.push(from, answer.value);
      return answer;
    };
    const leave = (): void => {
      this.#streams.delete(id);
      if (buffered !== undefined) this.#openBuffered.delete(buffered);
      this.send({ type: "close", stream: id, isReading });
    };
    const isOver = (): boolean => !!this.#finalAnswer;
    const stream: Stream = new Stream({ read, leave, isOver }, { from: 0, values: [] });
    return stream;
  }

  onReply(id: number, reply: ReadReply): void {
    const read = this.#open.get(id);
    if (!read) return;
    this.#open.delete(id);
    const { query } = read;
    const seen = query.type === "next" ? this.#streams.get(query.stream)?.seen : undefined;
    if (reply.kind === "value" && seen?.isDuplicate(reply.index, reply.value)) this.#sendRead(read);
    else read.resolve(toAnswer(reply));
  }

  /** Sends all open reads and streams to a new coordinator, under numbers that the old one never answers. */
  resend(): void {
    for (const [stream, { name, seen }] of this.#streams) {
      seen?.rewind();
      this.send({ type: "open", stream, name });
    }
    const reads = [...this.#open.values()];
    this.#open.clear();
    for (const read of reads) this.#sendRead(read);
  }

  /** Rejects every read, those to come too. */
  close(error: unknown): void {
    this.#finalAnswer ??= { kind: "error", error };
    for (const { resolve } of this.#open.values()) resolve(this.#finalAnswer);
    this.#open.clear();
  }

  #valueOf(query: Query): Promise<unknown> {
    const value = this.#read(query).then((answer) => {
      if (answer.kind === "error") throw answer.error;
      return answer.kind === "value" ? answer.value : undefined;
    });
    return handled(value);
  }

  #read(query: Query): Promise<Answer> {
    if (this.#finalAnswer) return Promise.resolve(this.#finalAnswer);
    return this.lease.lendDuring(new Promise((resolve) => this.#sendRead({ query, resolve })));
  }

  #sendRead(read: OpenRead): void {
    this.#open.set(++this.#counter, read);
    this.send({ ...read.query, read: this.#counter });
  }
}
