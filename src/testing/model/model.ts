import { PlanError, type PlanEvent, type PlanMachine } from "../../index.js";
import {
  allTasks,
  type Ending,
  type Ledger,
  nextRefill,
  quote,
  refreshRowOf,
  requireRow,
  rowNamed,
  type TaskOrder,
  type TaskRow,
  type TaskSpec,
  taskAt,
  taskNamed,
  undoRowOf,
} from "../../internal.js";
import { type AttemptActivity, NO_ACTIVITY, readsOf, without } from "./attempt-activity.js";
import { commandsAfter } from "./commands.js";
import { isCommand, isDecision, type ModelEvent, roleOf } from "./model-event.js";
import { undoesItself } from "./model-machine.js";
import type { CommandState, ModelState } from "./model-state.js";
import { PlanDriver } from "./plan-driver.js";

/** The time between events in a plan with rates: units that are spent apart must return apart. */
const TICK = 2 ** -20;

/** By its code, since the plan may come from the package's other build. */
export const isDeadlock = (error: unknown): error is PlanError =>
  (error as PlanError | undefined)?.code === "deadlock";

/** The row that a task's event is about: its own, or that of its undo or its refresh. */
export function rowOf(ledger: Ledger, event: ModelEvent): TaskRow {
  const task = taskNamed(ledger, event.task as string) as TaskRow;
  const role = roleOf(event);
  if (role === "task") return task;
  return (role === "undo" ? undoRowOf : refreshRowOf)(ledger, task) as TaskRow;
}

export const abortedEnding = (spec: TaskSpec): Ending => ({
  task: spec.name,
  state: "abandoned",
  ...(undoesItself(spec) && { leftNoWork: true }),
});

export const injectedFailure = (task: string): Error =>
  new Error(`A failure of ${quote(task)}, injected by its path.`);

export const injectedTimeout = (task: string): Error =>
  new PlanError("timeout", `Task ${quote(task)} timed out, as its path says.`);

/**
 * Applies events to the real plan machine. It knows no rule: it stands in for the bodies, the timers
 * and the host, and sends what they would.
 */
export class Model {
  readonly initial: ModelState;
  /** The ids of the tasks that have started in any state so far. */
  readonly started = new Set<number>();
  readonly streams: readonly string[];
  readonly #driver: PlanDriver;
  readonly #tick: number;
  /** Errors by kind and task, since making one for each transition would double the cost. */
  readonly #errors = new Map<string, Error>();
  #activity = new Map<number, AttemptActivity>();
  #deadlocks: PlanError[] = [];
  #commands: CommandState | undefined;

  /** `streams` are the topics that bodies read to their end, and a path has at most `commands`. */
  constructor(machine: PlanMachine, streams: readonly string[], commands = 0) {
    if (commands > 0) this.#commands = { left: commands, results: new Map() };
    this.#driver = new PlanDriver(machine, (task, order) => this.#onOrder(task, order));
    const { ledger } = this.#driver;
    // A task has one value, so streaming it is no different from getting it.
    this.streams = streams.filter((name) => requireRow(ledger, name).kind === "topic");
    this.#tick = [...ledger.constants.plan.resources.values()].some(({ per }) => per) ? TICK : 0;
    this.#driver.send({ type: "flush" });
    this.initial = this.#settle();
  }

  next(state: ModelState, event: ModelEvent): ModelState {
    this.#driver.snapshot = state.snapshot;
    this.#driver.now = state.now + (isDecision(event) ? 0 : this.#tick);
    this.#activity = new Map(state.activity);
    this.#deadlocks = [];
    this.#commands = state.commands && commandsAfter(state.commands, event);
    if (event.task === undefined || isCommand(event))
      this.#driver.send(externalEvent(this.#driver.ledger, event));
    else this.#applyToTask(rowOf(this.#driver.ledger, event), event);
    return this.#settle();
  }

  #applyToTask(row: TaskRow, event: ModelEvent): void {
    const { name: task, id, links } = row;
    const send = (planEvent: PlanEvent): void => this.#driver.send(planEvent);
    const activity = this.#activity.get(id) ?? NO_ACTIVITY;
    const retryIn = event.kind === "gave-up" ? undefined : links.spec.retry.delay;
    if (event.kind === "reads") {
      const { requested, open } = activity;
      this.#activity.set(id, {
        ...activity,
        requested: [...requested, ...event.topics].sort(),
        open: [...open, ...event.topics].sort(),
      });
      for (const topic of event.topics) this.#read(row, topic);
    } else if (event.kind === "publishes") {
      this.#activity.set(id, {
        ...activity,
        published: [...activity.published, ...event.topics].sort(),
      });
      for (const topic of event.topics)
        send({ type: "body.publish", task, topic, value: `<an event of ${task}>` });
    } else if (event.kind === "done") {
      const owner = links.spec.refreshes ?? task;
      const number = this.#commands?.results.get(owner) ?? 1;
      const result = `<${number > 1 ? `result ${number}` : "the result"} of ${owner}>`;
      send({ type: "bodies.ended", endings: [{ task, state: "done", result }] });
    } else if (event.kind === "failed" || event.kind === "gave-up") {
      const error = activity.thrown ? activity.thrown.error : this.#error(injectedFailure, task);
      const worked = links.spec.undoOnError && { mayHaveWorked: true as const };
      send({
        type: "bodies.ended",
        endings: [{ task, state: "failed", error, retryIn, ...worked }],
      });
    } else if (event.kind === "timed-out") {
      const error = this.#error(injectedTimeout, task);
      send({ type: "body.timedOut", task, error, reason: error, retryIn });
    } else if (event.kind === "retried") send({ type: "backoff.over", task });
    else if (event.kind === "missed-deadline") send({ type: "deadline.over", task });
    else if (event.kind === "keyed") {
      const keys = new Map(Object.entries(event.keys));
      send({ type: "when.decided", decisions: [{ task, run: true, keys }] });
    } else send({ type: "when.decided", decisions: [{ task, run: event.kind === "wanted" }] });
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

  #onOrder(id: number, order: TaskOrder): void {
    if (order.type === "task.start") this.started.add(id);
    const activity = this.#activity.get(id);
    if (!activity) return;
    if (/^task\.(abort|retry|done|failed|cancelled)/.test(order.type)) this.#activity.delete(id);
    if (order.type !== "topic.answer") return;
    const { topic, answer } = order;
    if (answer.kind === "value" && this.streams.includes(topic)) {
      this.#activity.set(id, { ...activity, toReadAgain: [...activity.toReadAgain, topic] });
      return;
    }
    const thrown = answer.kind === "error" ? { error: answer.error } : undefined;
    this.#activity.set(id, {
      ...activity,
      open: without(activity.open, [topic]),
      thrown: activity.thrown ?? thrown,
    });
    if (isDeadlock(thrown?.error)) this.#deadlocks.push(thrown.error);
  }

  #continueStream(): boolean {
    for (const [id, activity] of this.#activity) {
      const [topic, ...toReadAgain] = activity.toReadAgain;
      if (topic === undefined) continue;
      this.#activity.set(id, { ...activity, toReadAgain });
      this.#read(taskAt(this.#driver.ledger, id) as TaskRow, topic);
      return true;
    }
    return false;
  }

  /** Aborted bodies all end at once. Their order would multiply the states, and decides almost nothing. */
  #endAborted(tasks: TaskRow[]): boolean {
    const aborted = tasks.filter(({ phase }) => phase === "stopping");
    const endings = aborted.map(({ links }) => abortedEnding(links.spec));
    if (endings.length > 0) this.#driver.send({ type: "bodies.ended", endings });
    return endings.length > 0;
  }

  /** Does what a run does by itself, up to the next thing that could go more than one way. */
  #settle(): ModelState {
    const driver = this.#driver;
    while (driver.isActive) {
      const tasks = allTasks(driver.ledger);
      if (tasks.some(({ phase }) => phase === "deciding")) break;
      const hasSent = driver.dispatch() || this.#continueStream() || driver.check();
      if (hasSent || this.#endAborted(tasks)) continue;
      if (this.#commands?.left || !driver.close()) break;
    }
    const { snapshot, now } = driver;
    const commands = this.#commands;
    return { snapshot, now, commands, activity: this.#activity, deadlocks: this.#deadlocks };
  }
}

export const isAboutToDecide = ({ snapshot }: ModelState): boolean =>
  allTasks(snapshot.context.ledger).some(({ phase }) => phase === "deciding");

/** The plan's event for a model event that comes from outside the bodies. */
export function externalEvent(ledger: Ledger, event: ModelEvent, value?: unknown): PlanEvent {
  if (isCommand(event)) return { type: `task.${event.kind}`, name: event.task };
  if (event.kind === "run-closed") return { type: "close" };
  if (event.kind === "fed") return { type: "publish", topic: event.topic, value };
  if (event.kind === "closed") return { type: "closeTopic", topic: event.topic };
  if (event.kind === "cancelled") return { type: "cancel" };
  return { type: "window.over", at: nextRefill(ledger) ?? 0 };
}
