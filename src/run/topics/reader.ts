import { rowNamed } from "../../../machines/plan/state/ledger.js";
import { historyOf } from "../../../machines/plan/topics/topics.js";
import type { Answer, BodyEvent, TaskOrder } from "../../../machines/task/task-event.js";
import { defer, handled } from "../deferred.js";
import type { TaskPort } from "../task/task-port.js";
import { BufferedReads } from "./buffered-reads.js";
import { Stream } from "./stream.js";

/** The reads of one attempt. */
export class Reader {
  readonly #task: TaskPort;
  readonly #name: string;
  readonly #send: (event: BodyEvent) => void;
  readonly #open = new Map<number, (answer: Answer) => void>();
  readonly #streams = new Map<string, Set<Stream>>();
  readonly buffered: BufferedReads;
  readonly #roomWaits = new Map<string, Promise<void>>();
  #counter = 0;
  /** The answer to every read, once the attempt is over. */
  #last: Answer | undefined;

  constructor(task: TaskPort, send: (event: BodyEvent) => void) {
    this.#task = task;
    this.#name = task.spec.name;
    this.#send = send;
    this.buffered = new BufferedReads(task, {
      read: (topic, from) => {
        const key = this.#counter + 1;
        return { answer: this.#read(topic, from), withdraw: () => this.#withdraw(key) };
      },
      isOver: () => !!this.#last,
      send,
    });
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
    const source = rowNamed(this.#task.run.ledger, topic);
    if (source?.kind === "topic" && source.buffer && !this.#last) return this.buffered.open(source);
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
          this.#withdraw(latestRead);
          if (streams.delete(stream) && streams.size === 0)
            this.#task.run.listen(this.#task, topic, false);
        },
      },
      history,
    );
    if (history) {
      this.#streams.set(topic, streams.add(stream));
      this.#task.run.listen(this.#task, topic, true);
      this.#send({ type: "body.stream", task: this.#name, topic, missed: history.from });
    }
    return stream;
  }

  /** Resolves when a buffered topic has room. Publishes that were not awaited share one wait. */
  room(topic: string, hasRoom: boolean): Promise<void> {
    const waiting = this.#roomWaits.get(topic);
    if (waiting) return waiting;
    if (hasRoom) return Promise.resolve();
    const room = this.#ask((read) =>
      this.#send({ type: "body.awaitRoom", task: this.#name, topic, read }),
    ).then((answer) => {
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
      this.#task.run.listen(this.#task, topic, false);
    }
    this.#streams.clear();
  }

  #read(topic: string, from: number | undefined): Promise<Answer> {
    return this.#ask((read) =>
      this.#send({ type: "body.read", task: this.#name, topic, read, from }),
    );
  }

  #withdraw(read: number): void {
    if (this.#open.has(read)) this.#send({ type: "body.withdraw", task: this.#name, read });
  }

  #ask(send: (read: number) => void): Promise<Answer> {
    return new Promise((resolve) => {
      if (this.#last) return resolve(this.#last);
      this.#open.set(++this.#counter, resolve);
      send(this.#counter);
    });
  }
}
