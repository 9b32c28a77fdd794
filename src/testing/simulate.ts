import { type Plan, PlanError, type PlanEvent } from "../index.js";
import {
  allTopics,
  type Before,
  type Ending,
  type Heap,
  insert,
  nextRefill,
  type TaskSpec,
  withoutTop,
} from "../internal.js";
import { machineOf } from "./arguments.js";
import { eventTopicsOf, readsOf } from "./conduct.js";
import { Driver } from "./driver.js";

export interface ScheduledTask {
  name: string;
  start: number;
  end: number;
}

export interface Simulation {
  /** When the last task ends, in ms from the start. */
  total: number;
  /** The tasks that run, in the order that they start. */
  schedule: ScheduledTask[];
}

interface Work {
  readonly spec: TaskSpec;
  readonly entry: ScheduledTask;
  readonly order: number;
  reads: number;
}

const workBefore: Before<Work> = (a, b) =>
  a.entry.end === b.entry.end ? a.order < b.order : a.entry.end < b.entry.end;

/**
 * The schedule that the plan's own machine makes if every task succeeds and takes its `estimate`,
 * counted from when it has read its `in`. Every `when` says yes, and external topics have an event
 * at the start. Throws `deadlock` if those reads cannot be answered.
 */
export function simulate(plan: Plan): Simulation {
  const machine = machineOf("simulate", plan);
  const begun = new Map<number, Work>();
  const news: PlanEvent[] = [];
  let working: Heap<Work>;

  const setToWork = (work: Work): void => {
    work.entry.end = driver.now + work.spec.estimate;
    working = insert(working, work, workBefore);
  };
  const driver: Driver = new Driver(machine, (id, order) => {
    const spec = specs[id] as TaskSpec;
    const task = spec.name;
    if (order.type === "task.ask")
      news.push({ type: "when.decided", decisions: [{ task, run: true }] });
    else if (order.type === "task.start") {
      const topics = readsOf(spec, []);
      const entry = { name: task, start: driver.now, end: driver.now };
      const work = { spec, entry, order: begun.size, reads: topics.length };
      begun.set(id, work);
      for (const [read, topic] of topics.entries())
        news.push({ type: "body.read", task, topic, read });
      if (work.reads === 0) setToWork(work);
    } else if (order.type === "topic.answer") {
      const error = order.answer.kind === "error" ? order.answer.error : undefined;
      if (error instanceof PlanError && error.code === "deadlock") throw error;
      const work = begun.get(id) as Work;
      if (--work.reads === 0) setToWork(work);
    }
  });
  const specs = driver.ledger.constants.declared;

  driver.send({ type: "flush" });
  for (const { name: topic, heldOpen: held } of allTopics(driver.ledger)) {
    if (held)
      news.push({ type: "publish", topic, value: undefined }, { type: "closeTopic", topic });
  }
  while (driver.isActive) {
    if (news.length > 0) for (const event of news.splice(0)) driver.send(event);
    else if (!driver.dispatch() && !driver.check() && !driver.close()) {
      const refillAt = nextRefill(driver.ledger) ?? Infinity;
      driver.now = Math.min(working?.top.entry.end ?? Infinity, refillAt);
      if (driver.now === Infinity) throw new PlanError("limit", "The simulated run never ends.");
      const endings: Ending[] = [];
      for (; working?.top.entry.end === driver.now; working = withoutTop(working, workBefore)) {
        const { spec } = working.top;
        for (const topic of eventTopicsOf(spec))
          news.push({ type: "body.publish", task: spec.name, topic, value: undefined });
        endings.push({ task: spec.name, state: "done", result: undefined });
      }
      news.push({ type: "bodies.ended", endings }, { type: "window.over", at: driver.now });
    }
  }
  const schedule = [...begun.values()].map(({ entry }) => entry);
  return { total: schedule.reduce((last, { end }) => Math.max(last, end), 0), schedule };
}
