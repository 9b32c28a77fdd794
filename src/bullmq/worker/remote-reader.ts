import { type Answer, handled, Stream } from "../../internal.js";
import { unpack } from "../cargo.js";
import type { Reply, Request } from "../messages.js";
import type { Seat } from "./seat.js";
import { SeenEvents } from "./seen-events.js";

type Question = { type: "get"; name: string } | { type: "next"; stream: number };

interface OpenRead {
  readonly question: Question;
  resolve(answer: Answer): void;
}

function toAnswer(reply: Reply): Answer {
  try {
    if (reply.kind === "value") return { kind: "value", value: unpack(reply.value) };
    return reply.kind === "end" ? reply : { kind: "error", error: unpack(reply.error) };
  } catch (error) {
    return { kind: "error", error };
  }
}

/** The reads of one execution, which its coordinator answers. */
export class RemoteReader {
  readonly #open = new Map<number, OpenRead>();
  readonly #streams = new Map<number, { name: string; seen: SeenEvents | undefined }>();
  #counter = 0;
  /** The answer to every read, once the execution is over. */
  #last: Answer | undefined;

  constructor(
    private readonly seat: Seat,
    private readonly send: (request: Request) => void,
    private readonly durable: boolean,
  ) {}

  get(name: string): Promise<unknown> {
    const value = this.#read({ type: "get", name }).then((answer) => {
      if (answer.kind === "error") throw answer.error;
      return answer.kind === "value" ? answer.value : undefined;
    });
    return handled(value);
  }

  stream(name: string): Stream {
    const id = ++this.#counter;
    this.#streams.set(id, { name, seen: this.durable ? new SeenEvents() : undefined });
    this.send({ type: "open", stream: id, name });
    const read = async (from: number): Promise<Answer> => {
      const answer = await this.#read({ type: "next", stream: id });
      if (answer.kind === "value") stream.push(from, answer.value);
      return answer;
    };
    const leave = (): void => {
      this.#streams.delete(id);
      this.send({ type: "close", stream: id });
    };
    const isOver = (): boolean => !!this.#last;
    const stream: Stream = new Stream({ read, leave, isOver }, { from: 0, values: [] });
    return stream;
  }

  hear(id: number, reply: Reply): void {
    const read = this.#open.get(id);
    if (!read) return;
    this.#open.delete(id);
    const { question } = read;
    const seen = question.type === "next" ? this.#streams.get(question.stream)?.seen : undefined;
    if (reply.kind === "value" && seen?.has(reply.index, reply.value)) this.#ask(read);
    else read.resolve(toAnswer(reply));
  }

  /** Puts all that is open to a new coordinator, under numbers that the old one never answers. */
  askAgain(): void {
    for (const [stream, { name, seen }] of this.#streams) {
      seen?.rewind();
      this.send({ type: "open", stream, name });
    }
    const reads = [...this.#open.values()];
    this.#open.clear();
    for (const read of reads) this.#ask(read);
  }

  /** Rejects every read, those to come too. */
  close(error: unknown): void {
    this.#last ??= { kind: "error", error };
    for (const { resolve } of this.#open.values()) resolve(this.#last);
    this.#open.clear();
  }

  #read(question: Question): Promise<Answer> {
    if (this.#last) return Promise.resolve(this.#last);
    return this.seat.lendDuring(new Promise((resolve) => this.#ask({ question, resolve })));
  }

  #ask(read: OpenRead): void {
    this.#open.set(++this.#counter, read);
    this.send({ ...read.question, read: this.#counter });
  }
}
