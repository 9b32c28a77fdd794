import { rowNamed } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskRow, TopicRow } from "../../../machines/plan/state/rows.js";
import { quote } from "../../../machines/plan/state/wording.js";
import { cursorOf } from "../../../machines/plan/topics/cursors.js";
import { historyOf } from "../../../machines/plan/topics/topics.js";
import type { Answer, BodyEvent, TaskOrder } from "../../../machines/task/task-event.js";
import { defer, handled } from "../deferred.js";
import type { TaskPort } from "../task/task-port.js";
import { Stream } from "./stream.js";

/** The reads of one attempt. */
export class Reader {
  readonly #task: TaskPort;
  readonly #name: string;
  readonly #send: (event: BodyEvent) => void;
  readonly #open = new Map<number, (answer: Answer) => void>();
  readonly #streams = new Map<string, Set<Stream>>();
  /** For each buffered topic, where its next stream goes on, or that one is open. */
  readonly #positions = new Map<string, number | "open">();
  readonly #roomWaits = new Map<string, Promise<void>>();
  #counter = 0;
  /** The answer to every read, once the attempt is over. */
  #last: Answer | undefined;

  constructor(task: TaskPort, send: (event: BodyEvent) => void) {
    this.#task = task;
    this.#name = task.spec.name;
    this.#send = send;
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
  room(topic: string): Promise<void> {
    const waiting = this.#roomWaits.get(topic);
    if (waiting) return waiting;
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

  /** A buffered topic keeps its events in the plan, so its stream asks for one at a time. */
  #streamBuffered(topic: TopicRow): Stream {
    const { name } = topic;
    const cursor = cursorOf(this.#task.row as TaskRow, topic);
    const from = this.#positions.get(name) ?? cursor.next;
    if (from === "open") {
      throw new PlanError(
        "invalid-plan",
        `A body may have only one stream of the buffered topic ${quote(name)} open.`,
      );
    }
    // With no checkpoint, what an earlier call made of the events before these is gone.
    const isFresh = !this.#positions.has(name) && !this.#task.row?.checkpoint;
    const missed = isFresh ? from : cursor.missed;
    this.#positions.set(name, "open");
    this.#send({ type: "body.stream", task: this.#name, topic: name, missed });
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
          this.#withdraw(latestRead);
          this.#positions.set(name, next);
        },
      },
      { from, values: [] },
    );
    return stream;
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
