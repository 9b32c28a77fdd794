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
import { eventTopicsOf, readsOf } from "./model/attempt-activity.js";
import { computedKeysOf } from "./model/key-choices.js";
import { isDeadlock } from "./model/model.js";
import { modelMachineOf } from "./model/model-machine.js";
import { PlanDriver } from "./model/plan-driver.js";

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

interface SimulatedBody {
  readonly spec: TaskSpec;
  readonly entry: ScheduledTask;
  readonly startIndex: number;
  openReads: number;
}

const endsBefore: Before<SimulatedBody> = (a, b) =>
  a.entry.end === b.entry.end ? a.startIndex < b.startIndex : a.entry.end < b.entry.end;

/**
 * The schedule that the plan's own machine makes if every task succeeds and takes its `estimate`,
 * counted from when it has read its `in`. Every `when` says yes, each key function gives a key of its
 * own, and external topics have an event at the start. Throws `deadlock` if those reads cannot be answered.
 */
export function simulate(plan: Plan): Simulation {
  const machine = modelMachineOf("simulate", plan);
  const started = new Map<number, SimulatedBody>();
  const pendingEvents: PlanEvent[] = [];
  let running: Heap<SimulatedBody>;

  const scheduleEnd = (body: SimulatedBody): void => {
    body.entry.end = driver.now + body.spec.estimate;
    running = insert(running, body, endsBefore);
  };
  const driver: PlanDriver = new PlanDriver(machine, (id, order) => {
    const spec = specs[id] as TaskSpec;
    const task = spec.name;
    if (order.type === "task.ask") {
      const keys = new Map(computedKeysOf(spec).map((resource) => [resource, `#${id}`]));
      pendingEvents.push({ type: "when.decided", decisions: [{ task, run: true, keys }] });
    } else if (order.type === "task.start") {
      const topics = readsOf(spec, []);
      const entry = { name: task, start: driver.now, end: driver.now };
      const body = { spec, entry, startIndex: started.size, openReads: topics.length };
      started.set(id, body);
      for (const [read, topic] of topics.entries())
        pendingEvents.push({ type: "body.read", task, topic, read });
      if (body.openReads === 0) scheduleEnd(body);
    } else if (order.type === "topic.answer") {
      const error = order.answer.kind === "error" ? order.answer.error : undefined;
      if (isDeadlock(error)) throw error;
      const body = started.get(id) as SimulatedBody;
      if (--body.openReads === 0) scheduleEnd(body);
    }
  });
  const specs = driver.ledger.constants.declared;

  driver.send({ type: "flush" });
  for (const { name: topic, heldOpen } of allTopics(driver.ledger)) {
    if (heldOpen)
      pendingEvents.push(
        { type: "publish", topic, value: undefined },
        { type: "closeTopic", topic },
      );
  }
  while (driver.isActive) {
    if (pendingEvents.length > 0) for (const event of pendingEvents.splice(0)) driver.send(event);
    else if (!driver.dispatch() && !driver.check() && !driver.close()) {
      const refillAt = nextRefill(driver.ledger) ?? Infinity;
      driver.now = Math.min(running?.top.entry.end ?? Infinity, refillAt);
      if (driver.now === Infinity) throw new PlanError("limit", "The simulated run never ends.");
      const endings: Ending[] = [];
      for (; running?.top.entry.end === driver.now; running = withoutTop(running, endsBefore)) {
        const { spec } = running.top;
        for (const topic of eventTopicsOf(spec))
          pendingEvents.push({ type: "body.publish", task: spec.name, topic, value: undefined });
        endings.push({ task: spec.name, state: "done", result: undefined });
      }
      pendingEvents.push(
        { type: "bodies.ended", endings },
        { type: "window.over", at: driver.now },
      );
    }
  }
  const schedule = [...started.values()].map(({ entry }) => entry);
  return { total: schedule.reduce((last, { end }) => Math.max(last, end), 0), schedule };
}
