import { topicAt } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskRow, TopicRow } from "../../../machines/plan/state/rows.js";
import { getItem } from "../../../machines/plan/state/structures/table.js";
import { quote } from "../../../machines/plan/state/wording.js";
import { cursorOf } from "../../../machines/plan/topics/cursors.js";
import type { Answer, BodyEvent, PlaceIn } from "../../../machines/task/task-event.js";
import type { TaskPort } from "../task/task-port.js";
import { Stream } from "./stream.js";

/** What a call's reads of buffered topics need of its reader. */
export interface ReadPort {
  /** Asks the plan for an event. `withdraw` ends that wait. */
  read(topic: string, from: number): { answer: Promise<Answer>; withdraw(): void };
  isOver(): boolean;
  send(event: BodyEvent): void;
}

interface Position {
  /** The event that it has last asked for, and the one that a new stream would begin with. */
  asked: number;
  next: number;
  isOpen: boolean;
  stream?: Stream;
}

/** One call's places in buffered topics. Their events stay in the plan, and it takes them from there. */
export class BufferedReads {
  readonly #positions = new Map<string, Position>();
  #hadCheckpoint: boolean;

  constructor(
    private readonly task: TaskPort,
    private readonly port: ReadPort,
  ) {
    this.#hadCheckpoint = !!task.row?.checkpoint;
  }

  /** Where it is now, for a checkpoint. */
  get places(): PlaceIn[] {
    return [...this.#positions].map(([topic, { asked, next, stream }]) => ({
      topic,
      next: asked,
      isInHand: next > asked && !stream?.isInTransit,
    }));
  }

  /** Begins again as a new call would, once the plan has taken its task back to its checkpoint. */
  reset(): void {
    this.#positions.clear();
    this.#hadCheckpoint = !!this.task.row?.checkpoint;
  }

  open(topic: TopicRow): Stream {
    const { name } = topic;
    const position = this.#positionIn(topic);
    if (position.isOpen) {
      const message = `A body may have only one stream of the buffered topic ${quote(name)} open.`;
      throw new PlanError("invalid-plan", message);
    }
    let withdraw: (() => void) | undefined;
    const read = async (from: number): Promise<Answer> => {
      position.asked = from;
      let answer = this.#eventAt(topic.id, position);
      if (!answer) {
        const asked = this.port.read(name, from);
        withdraw = asked.withdraw;
        answer = await asked.answer;
      }
      if (answer.kind !== "value" || position.stream !== stream || !position.isOpen) return answer;
      stream.push(from, answer.value);
      position.next = from + 1;
      return answer;
    };
    const leave = (): void => {
      withdraw?.();
      position.isOpen = false;
    };
    const stream: Stream = new Stream(
      { read, leave, isOver: this.port.isOver },
      { from: position.next, values: [] },
    );
    Object.assign(position, { isOpen: true, stream });
    return stream;
  }

  #positionIn(topic: TopicRow): Position {
    const { name } = topic;
    const known = this.#positions.get(name);
    if (known) return known;
    const row = this.task.row as TaskRow;
    const { next } = cursorOf(row, topic);
    const position = { asked: next, next, isOpen: false };
    this.#positions.set(name, position);
    // With no checkpoint, what an earlier call made of the events before these is gone.
    const goesOn = this.#hadCheckpoint && row.topics?.cursors?.value.has(name);
    this.port.send({ type: "body.stream", task: row.name, topic: name, missed: goesOn ? 0 : next });
    return position;
  }

  /** An event that is there already needs no answer from the plan. */
  #eventAt(id: number, position: Position): Answer | undefined {
    const { run, spec } = this.task;
    const from = position.asked;
    if (this.port.isOver()) return undefined;
    if (from >= topicAt(run.ledger, id).count) run.batcher?.send();
    const topic = topicAt(run.ledger, id);
    const event = getItem(topic.events, from);
    if (!event) return undefined;
    run.batcher?.move(position, { task: spec.name, topic: topic.name, from });
    return { kind: "value", value: event.value.value };
  }
}
