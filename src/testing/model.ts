import { PlanError, type PlanEvent, type PlanMachine } from "../index.js";
import {
  allTasks,
  type Ledger,
  nextRefill,
  quote,
  requireRow,
  rowNamed,
  type TaskOrder,
  type TaskRow,
  taskAt,
  taskNamed,
} from "../internal.js";
import { type Conduct, FRESH, readsOf, without } from "./conduct.js";
import { Driver, type PlanSnapshot } from "./driver.js";
import { isDecision, type Move } from "./step.js";

/** A state of the model: the plan machine's own, and what the bodies have done. */
export interface World {
  readonly snapshot: PlanSnapshot;
  readonly conduct: ReadonlyMap<number, Conduct>;
  readonly now: number;
  /** The deadlocks that the move to this state brought about. */
  readonly deadlocks: readonly PlanError[];
}

/** The time between moves in a plan with rates: units that are spent apart must return apart. */
const TICK = 2 ** -20;

export const injectedFailure = (task: string): Error =>
  new Error(`A failure of ${quote(task)}, injected by its path.`);

export const injectedTimeout = (task: string): Error =>
  new PlanError("timeout", `Task ${quote(task)} timed out, as its path says.`);

/**
 * Applies moves to the real plan machine. It knows no rule: it stands in for the bodies, the timers
 * and the host, and sends what they would.
 */
export class Model {
  readonly initial: World;
  /** The ids of the tasks that have started in any world so far. */
  readonly started = new Set<number>();
  readonly streams: readonly string[];
  readonly #driver: Driver;
  readonly #tick: number;
  /** Errors by kind and task, since making one for each transition would double the cost. */
  readonly #errors = new Map<string, Error>();
  #conduct = new Map<number, Conduct>();
  #deadlocks: PlanError[] = [];

  /** `streams` are the topics that bodies read to their end. */
  constructor(machine: PlanMachine, streams: readonly string[]) {
    this.#driver = new Driver(machine, (task, order) => this.#hear(task, order));
    const { ledger } = this.#driver;
    // A task has one value, so streaming it is no different from getting it.
    this.streams = streams.filter((name) => requireRow(ledger, name).kind === "topic");
    this.#tick = [...ledger.constants.plan.resources.values()].some(({ per }) => per) ? TICK : 0;
    this.#driver.send({ type: "flush" });
    this.initial = this.#settle();
  }

  next(world: World, move: Move): World {
    this.#driver.snapshot = world.snapshot;
    this.#driver.now = world.now + (isDecision(move) ? 0 : this.#tick);
    this.#conduct = new Map(world.conduct);
    this.#deadlocks = [];
    if (move.task !== undefined)
      this.#act(taskNamed(this.#driver.ledger, move.task) as TaskRow, move);
    else this.#driver.send(outsideEvent(this.#driver.ledger, move));
    return this.#settle();
  }

  #act(row: TaskRow, move: Move): void {
    const { name: task, id, links } = row;
    const send = (event: PlanEvent): void => this.#driver.send(event);
    const conduct = this.#conduct.get(id) ?? FRESH;
    const retryIn = move.kind === "gave-up" ? undefined : links.spec.retry.delay;
    if (move.kind === "reads") {
      const { asked, open } = conduct;
      this.#conduct.set(id, {
        ...conduct,
        asked: [...asked, ...move.topics].sort(),
        open: [...open, ...move.topics].sort(),
      });
      for (const topic of move.topics) this.#read(row, topic);
    } else if (move.kind === "publishes") {
      this.#conduct.set(id, {
        ...conduct,
        published: [...conduct.published, ...move.topics].sort(),
      });
      for (const topic of move.topics)
        send({ type: "body.publish", task, topic, value: `<an event of ${task}>` });
    } else if (move.kind === "done") {
      send({
        type: "bodies.ended",
        endings: [{ task, state: "done", result: `<the result of ${task}>` }],
      });
    } else if (move.kind === "failed" || move.kind === "gave-up") {
      const error = conduct.thrown ? conduct.thrown.error : this.#error(injectedFailure, task);
      send({ type: "bodies.ended", endings: [{ task, state: "failed", error, retryIn }] });
    } else if (move.kind === "timed-out") {
      const error = this.#error(injectedTimeout, task);
      send({ type: "body.timedOut", task, error, reason: error, retryIn });
    } else if (move.kind === "retried") send({ type: "backoff.over", task });
    else send({ type: "when.decided", decisions: [{ task, run: move.kind === "wanted" }] });
  }

  #error(make: (task: string) => Error, task: string): Error {
    const key = `${make === injectedFailure} ${task}`;
    if (!this.#errors.has(key)) this.#errors.set(key, make(task));
    return this.#errors.get(key) as Error;
  }

  /** A stream takes in all the events so far at once, and then asks for the next. */
  #read({ name: task, links }: TaskRow, topic: string): void {
    const source = rowNamed(this.#driver.ledger, topic);
    const next = source?.kind === "topic" ? source.count : 0;
    const from = this.streams.includes(topic) ? next : undefined;
    this.#driver.send({
      type: "body.read",
      task,
      topic,
      read: readsOf(links.spec, this.streams).indexOf(topic),
      from,
    });
  }

  #hear(id: number, order: TaskOrder): void {
    if (order.type === "task.start") this.started.add(id);
    const conduct = this.#conduct.get(id);
    if (!conduct) return;
    if (/^task\.(abort|retry|done|failed|cancelled)/.test(order.type)) this.#conduct.delete(id);
    if (order.type !== "topic.answer") return;
    const { topic, answer } = order;
    if (answer.kind === "value" && this.streams.includes(topic)) {
      this.#conduct.set(id, { ...conduct, again: [...conduct.again, topic] });
      return;
    }
    const thrown = answer.kind === "error" ? { error: answer.error } : undefined;
    this.#conduct.set(id, {
      ...conduct,
      open: without(conduct.open, [topic]),
      thrown: conduct.thrown ?? thrown,
    });
    if (thrown?.error instanceof PlanError && thrown.error.code === "deadlock")
      this.#deadlocks.push(thrown.error);
  }

  #readOn(): boolean {
    for (const [id, conduct] of this.#conduct) {
      const [topic, ...again] = conduct.again;
      if (topic === undefined) continue;
      this.#conduct.set(id, { ...conduct, again });
      this.#read(taskAt(this.#driver.ledger, id) as TaskRow, topic);
      return true;
    }
    return false;
  }

  /** Aborted bodies all end at once. Their order would multiply the states, and decides next to nothing. */
  #endAborted(tasks: TaskRow[]): boolean {
    const aborted = tasks.filter(({ phase }) => phase === "stopping");
    const endings = aborted.map(({ name }) => ({ task: name, state: "abandoned" }) as const);
    if (endings.length > 0) this.#driver.send({ type: "bodies.ended", endings });
    return endings.length > 0;
  }

  /** Does what a run does by itself, up to the next thing that could go more than one way. */
  #settle(): World {
    const driver = this.#driver;
    while (driver.isActive) {
      const tasks = allTasks(driver.ledger);
      if (tasks.some(({ phase }) => phase === "deciding")) break;
      const moved = driver.dispatch() || this.#readOn() || driver.check();
      if (!moved && !this.#endAborted(tasks) && !driver.close()) break;
    }
    const { snapshot, now } = driver;
    return { snapshot, now, conduct: this.#conduct, deadlocks: this.#deadlocks };
  }
}

export const isAboutToDecide = ({ snapshot }: World): boolean =>
  allTasks(snapshot.context.ledger).some(({ phase }) => phase === "deciding");

/** The event for a move that no task makes. */
export function outsideEvent(ledger: Ledger, move: Move, value?: unknown): PlanEvent {
  if (move.kind === "fed") return { type: "publish", topic: move.topic, value };
  if (move.kind === "closed") return { type: "closeTopic", topic: move.topic };
  if (move.kind === "cancelled") return { type: "cancel" };
  return { type: "window.over", at: nextRefill(ledger) ?? 0 };
}
