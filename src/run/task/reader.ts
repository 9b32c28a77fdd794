import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { Cursor, Row, TopicRow } from "../../../machines/plan/state/rows.js";
import { quote } from "../../../machines/plan/state/wording.js";
import { historyOf } from "../../../machines/plan/topics/topics.js";
import type { Answer, TaskOrder } from "../../../machines/task/task-event.js";
import { defer, handled } from "../deferred.js";
import { Stream } from "./stream.js";

/** What a reader needs of its task. */
interface ReaderPort {
  source(topic: string): Row | undefined;
  /** Asks the plan for a `get`, or for a stream's event at an index. */
  request(topic: string, read: number, from: number | undefined): void;
  /** Tells the plan of a stream that starts after the first `missed` events. */
  opened(topic: string, missed: number): void;
  cursor(topic: TopicRow): Cursor;
  awaitRoom(topic: string, read: number): void;
  withdraw(read: number): void;
  /** Starts or stops the routing of a topic's events to this task. */
  listen(topic: string, listening: boolean): void;
}

/** The reads of one attempt. */
export class Reader {
  readonly #port: ReaderPort;
  readonly #open = new Map<number, (answer: Answer) => void>();
  readonly #streams = new Map<string, Set<Stream>>();
  /** For each buffered topic, where its next stream goes on, or that one is open. */
  readonly #positions = new Map<string, number | "open">();
  readonly #roomWaits = new Map<string, Promise<void>>();
  #counter = 0;
  /** The answer to every read, once the attempt is over. */
  #last: Answer | undefined;

  constructor(port: ReaderPort) {
    this.#port = port;
  }

  get(topic: string): Promise<unknown> {
    const value = defer<unknown>();
    void this.#read(topic, undefined).then((answer) => {
      if (answer.kind === "error") value.reject(answer.error);
      else value.resolve(answer.kind === "value" ? answer.value : undefined);
    });
    return value.promise;
  }

  /** Starts to buffer at once, so that a slow stream misses nothing, however short the history. */
  stream(topic: string): Stream {
    const source = this.#port.source(topic);
    if (source?.kind === "topic" && source.buffer && !this.#last)
      return this.#streamBuffered(source);
    const history = source?.kind === "topic" && !this.#last ? historyOf(source) : undefined;
    const streams = this.#streams.get(topic) ?? new Set();
    let latestRead = 0;
    const stream: Stream = new Stream(
      {
        read: (from) => {
          latestRead = this.#counter + 1;
          return this.#read(topic, from);
        },
        isOver: () => !!this.#last,
        leave: () => {
          if (this.#open.has(latestRead)) this.#port.withdraw(latestRead);
          if (streams.delete(stream) && streams.size === 0) this.#port.listen(topic, false);
        },
      },
      history,
    );
    if (history) {
      this.#streams.set(topic, streams.add(stream));
      this.#port.listen(topic, true);
      this.#port.opened(topic, history.from);
    }
    return stream;
  }

  /** Resolves when a buffered topic has room. Publishes that were not awaited share one wait. */
  room(topic: string): Promise<void> {
    const waiting = this.#roomWaits.get(topic);
    if (waiting) return waiting;
    const room = this.#ask((read) => this.#port.awaitRoom(topic, read)).then((answer) => {
      this.#roomWaits.delete(topic);
      if (answer.kind === "error") throw answer.error;
    });
    this.#roomWaits.set(topic, room);
    return handled(room);
  }

  receive(event: Extract<TaskOrder, { topic: string }>): void {
    if (event.type === "topic.answer") {
      this.#open.get(event.read)?.(event.answer);
      this.#open.delete(event.read);
    } else {
      for (const stream of this.#streams.get(event.topic) ?? [])
        stream.push(event.index, event.value);
    }
  }

  /** Rejects every read, those to come too. */
  close(error: unknown): void {
    this.#last ??= { kind: "error", error };
    for (const answer of this.#open.values()) answer(this.#last);
    this.#open.clear();
    for (const [topic, streams] of this.#streams) {
      streams.clear();
      this.#port.listen(topic, false);
    }
    this.#streams.clear();
  }

  /** A buffered topic keeps its events in the plan, so its stream asks for one at a time. */
  #streamBuffered(topic: TopicRow): Stream {
    const { name } = topic;
    const cursor = this.#port.cursor(topic);
    const from = this.#positions.get(name) ?? cursor.next;
    if (from === "open") {
      throw new PlanError(
        "invalid-plan",
        `A body may have only one stream of the buffered topic ${quote(name)} open.`,
      );
    }
    this.#positions.set(name, "open");
    this.#port.opened(name, cursor.missed);
    let next = from;
    let latestRead = 0;
    const stream: Stream = new Stream(
      {
        read: async (index) => {
          latestRead = this.#counter + 1;
          const answer = await this.#read(name, index);
          if (answer.kind !== "value") return answer;
          stream.push(index, answer.value);
          next = index + 1;
          return answer;
        },
        isOver: () => !!this.#last,
        leave: () => {
          if (this.#open.has(latestRead)) this.#port.withdraw(latestRead);
          this.#positions.set(name, next);
        },
      },
      { from, values: [] },
    );
    return stream;
  }

  #read(topic: string, from: number | undefined): Promise<Answer> {
    return this.#ask((read) => this.#port.request(topic, read, from));
  }

  #ask(send: (read: number) => void): Promise<Answer> {
    return new Promise((resolve) => {
      if (this.#last) return resolve(this.#last);
      this.#open.set(++this.#counter, resolve);
      send(this.#counter);
    });
  }
}
