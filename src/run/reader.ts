import type { Row } from "../../machines/plan/rows.js";
import { historyOf } from "../../machines/plan/topics.js";
import type { Answer, TaskOrder } from "../../machines/task/task-event.js";
import { type Deferred, defer, handled } from "./deferred.js";

/** What a reader needs of its task. */
export interface ReaderPort {
  source(topic: string): Row | undefined;
  /** Asks the plan for a `get`, or for a stream's event at an index. */
  request(topic: string, read: number, from: number | undefined): void;
  /** Starts or stops the routing of a topic's events to this task. */
  listen(topic: string, listening: boolean): void;
}

/** The events that a stream has been sent and has not yielded. */
interface Feed {
  readonly topic: string;
  values: unknown[];
  next: number;
}

/** The reads of one attempt. */
export class Reader {
  readonly #port: ReaderPort;
  readonly #open = new Map<number, Deferred<Answer>>();
  readonly #feeds = new Set<Feed>();
  #counter = 0;
  /** The answer to every read, once the attempt is over. */
  #last: Answer | undefined;

  constructor(port: ReaderPort) {
    this.#port = port;
  }

  get(topic: string): Promise<unknown> {
    const value = this.#read(topic, undefined).then((answer) => {
      if (answer.kind === "error") throw answer.error;
      return answer.kind === "value" ? answer.value : undefined;
    });
    return handled(value);
  }

  /** Starts to buffer at once, so that a slow stream misses nothing, however short the history. */
  stream(topic: string): AsyncGenerator<unknown> {
    const source = this.#port.source(topic);
    if (source?.kind !== "topic" || this.#last) return this.#outcome(topic);
    const { from, values } = historyOf(source);
    const feed = { topic, values, next: from + values.length };
    this.#feeds.add(feed);
    this.#port.listen(topic, true);
    return this.#drain(feed);
  }

  hear(event: Extract<TaskOrder, { topic: string }>): void {
    if (event.type === "topic.answer") {
      this.#open.get(event.read)?.resolve(event.answer);
      this.#open.delete(event.read);
      return;
    }
    for (const feed of this.#feeds) {
      if (feed.topic !== event.topic || event.index < feed.next) continue;
      feed.values.push(event.value);
      feed.next = event.index + 1;
    }
  }

  /** Rejects every read, those to come too. */
  close(error: unknown): void {
    this.#last ??= { kind: "error", error };
    for (const read of this.#open.values()) read.resolve(this.#last);
    this.#open.clear();
    for (const feed of this.#feeds) this.#port.listen(feed.topic, false);
    this.#feeds.clear();
  }

  #read(topic: string, from: number | undefined): Promise<Answer> {
    if (this.#last) return Promise.resolve(this.#last);
    const read = defer<Answer>();
    this.#open.set(++this.#counter, read);
    this.#port.request(topic, this.#counter, from);
    return read.promise;
  }

  /** A task's own topic has one value at most. */
  async *#outcome(topic: string): AsyncGenerator<unknown> {
    const answer = await this.#read(topic, 0);
    if (answer.kind === "error") throw answer.error;
    if (answer.kind === "value") yield answer.value;
  }

  async *#drain(feed: Feed): AsyncGenerator<unknown> {
    try {
      for (;;) {
        for (const value of feed.values.splice(0)) if (!this.#last) yield value;
        if (feed.values.length > 0) continue;
        const answer = await this.#read(feed.topic, feed.next);
        if (answer.kind === "error") throw answer.error;
        if (answer.kind === "end") return;
      }
    } finally {
      this.#feeds.delete(feed);
      const others = [...this.#feeds].some(({ topic }) => topic === feed.topic);
      if (!others && !this.#last) this.#port.listen(feed.topic, false);
    }
  }
}
