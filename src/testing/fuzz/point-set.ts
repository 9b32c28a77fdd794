import { handled } from "../../internal.js";
import type { Point, PointKind, Position, Thread } from "./point.js";

/**
 * The points that wait in one run. Only one is released at a time, so whatever code runs belongs to
 * the thread of that one, and no async context is needed to tell.
 */
export class PointSet {
  /** Oldest first. */
  pending: Point[] = [];
  /** The sleeps and reads that are under way. Each creates a point as it ends. */
  readonly expected = new Set<Position>();
  position: Position;
  /** Unset before the run starts and after its last step, when `io` holds nothing back. */
  isActive = false;
  #threads: Thread[] = [];
  readonly #counts = new Map<string, number>();

  constructor() {
    this.position = { thread: this.createThread(undefined, "setup"), isInCall: false };
  }

  createThread(task: string | undefined, title: string): Thread {
    const thread = { key: this.#number(title), task, title, isDead: false };
    this.#threads.push(thread);
    return thread;
  }

  /** Resolves when the new point is released, to whether it is to fail. */
  wait(
    kind: PointKind,
    label = "",
    position: Position = this.position,
    args: readonly unknown[] = [],
  ): Promise<boolean> {
    return new Promise((release) => {
      const { thread, isInCall } = position;
      if (thread.isDead && !isInCall) return;
      const key = this.#number(`${thread.key} ${kind} ${label}`);
      this.pending.push({ key, kind, label, args, thread, isInCall, release });
    });
  }

  /** Settles as `promise` does, but only when the point that its end creates is released. */
  after<T>(promise: Promise<T>, kind: PointKind, label = "", position = this.position): Promise<T> {
    const entry = { thread: position.thread, isInCall: position.isInCall };
    this.expected.add(entry);
    const wait = (): Promise<boolean> => {
      this.expected.delete(entry);
      return this.wait(kind, label, position);
    };
    return handled(promise.finally(wait));
  }

  /** Where code waits for something that the search controls. */
  get waiting(): Position[] {
    return [...this.pending, ...this.expected];
  }

  release(point: Point, fails: boolean): void {
    this.pending.splice(this.pending.indexOf(point), 1);
    this.position = point;
    point.release(fails);
  }

  /** No thread so far ever goes on, except within a wrapped function. */
  killThreads(): void {
    for (const thread of this.#threads.splice(0)) thread.isDead = true;
    this.pending = this.pending.filter(({ isInCall }) => isInCall);
  }

  #number(name: string): string {
    const count = (this.#counts.get(name) ?? 0) + 1;
    this.#counts.set(name, count);
    return `${name} ${count}`;
  }
}
