import type { PlanEvent } from "../../../machines/plan/plan-event.js";
import type { Ledger } from "../../../machines/plan/state/ledger.js";
import { rowNamed } from "../../../machines/plan/state/ledger.js";
import type { TopicRow } from "../../../machines/plan/state/rows.js";
import { roomIn } from "../../../machines/plan/topics/cursors.js";
import type { Batch, Checkpoint } from "../../../machines/task/task-event.js";
import type { BatcherPort, RunPort } from "../task/task-port.js";

/** A batch is sent once the bodies have added nothing to it for this many microtasks, or it is full. */
const QUIET_MICROTASKS = 32;
const MOST_EVENTS = 1024;

/** The batchers that have something to send, of all runs: a save must see that of nested runs too. */
const unsent = new Set<Batcher>();

export function sendAllBatches(): void {
  for (const batcher of unsent) batcher.send();
}

/**
 * Collects what a run's bodies do to its buffered topics, so that the plan takes many events in one
 * transition. It is sent before any other event, so the plan sees all in the order in which it happened.
 */
export class Batcher implements BatcherPort {
  #events: Batch["events"][number][] = [];
  readonly #checkpoints = new Map<string, Checkpoint>();
  readonly #cursors = new Map<object, Batch["cursors"][number]>();
  /** By topic: the events in this batch, and the room that the ledger had for them. */
  readonly #counts = new Map<string, { events: number; room: number; of: Ledger | undefined }>();
  #idleLeft = 0;

  constructor(private readonly run: Pick<RunPort, "ledger" | "send">) {}

  /** Says whether the topic is known to have room after this event. */
  publish(task: string, topic: string, value: unknown): boolean {
    const { ledger } = this.run;
    let count = this.#counts.get(topic);
    if (!count) {
      count = { events: 0, room: 0, of: undefined };
      this.#counts.set(topic, count);
    }
    if (count.of !== ledger)
      Object.assign(count, {
        of: ledger,
        room: roomIn(ledger, rowNamed(ledger, topic) as TopicRow),
      });
    const hasRoom = ++count.events <= count.room;
    this.#events.push({ task, topic, value });
    this.#sendSoon();
    if (this.#events.length >= MOST_EVENTS) this.send();
    return hasRoom;
  }

  checkpoint(checkpoint: Checkpoint): void {
    this.#checkpoints.set(checkpoint.task, checkpoint);
    this.#sendSoon();
  }

  /** `stream` stands for one reader of one topic. */
  move(stream: object, cursor: Batch["cursors"][number]): void {
    this.#cursors.set(stream, cursor);
    this.#sendSoon();
  }

  take(): PlanEvent | undefined {
    if (!unsent.delete(this)) return undefined;
    const events = this.#events;
    const [checkpoints, cursors] = [[...this.#checkpoints.values()], [...this.#cursors.values()]];
    this.#events = [];
    for (const each of [this.#checkpoints, this.#cursors, this.#counts]) each.clear();
    return { type: "bodies.streamed", events, checkpoints, cursors };
  }

  send(): void {
    const batch = this.take();
    if (batch) this.run.send(batch);
  }

  #sendSoon(): void {
    const isWaiting = this.#idleLeft > 0;
    this.#idleLeft = QUIET_MICROTASKS;
    unsent.add(this);
    if (!isWaiting) void this.#sendWhenIdle();
  }

  async #sendWhenIdle(): Promise<void> {
    do await undefined;
    while (--this.#idleLeft > 0);
    this.send();
  }
}
