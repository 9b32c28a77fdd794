import { createEmptyActor } from "xstate";
import { nextRefill } from "../../../machines/plan/limits/resources.js";
import { dueEffects } from "../../../machines/plan/plan-context.js";
import { saveRun } from "../../../machines/plan/saving/save.js";
import { taskAt, taskNamed } from "../../../machines/plan/state/ledger.js";
import { Box } from "../../../machines/plan/state/structures/box.js";
import { asSeenOutside, definitionOf, planOf } from "./definitions.js";
import { nextHostEvent, STREAM_READ } from "./model-host.js";
import { trackTasks } from "./model-timers.js";
import { retryOf, startOf } from "./scenario.js";

const MOST_HOST_EVENTS = 50;
const { system } = createEmptyActor();
const ignore = () => {};

/** All that the machine needs of an actor: a clock, and somewhere to drop its effects. */
const scopeAt = (now) => ({
  self: { clock: { now: () => now } },
  system,
  actionExecutor: ignore,
  defer: ignore,
  emit: ignore,
});

const startsOrdered = ({ snapshot: { context }, now }) =>
  dueEffects(context)
    .filter(({ event }) => event?.type === "task.start")
    .map(({ task }) => startOf(taskAt(context.ledger, task).name, now));

function added(scenario, { snapshot }, name, origin) {
  const { ledger } = snapshot.context;
  // A body that runs again is given the task that it added before.
  if (taskNamed(ledger, name)) return [];
  const spec = ledger.constants.plan.define(name, definitionOf(scenario, name, ignore));
  return [{ type: "task.added", spec: new Box(spec), origin }];
}

function eventsOfCommand(scenario, world, command) {
  const { type, task: name, value, asEvent } = command;
  if (type === "publish") world.published = [...world.published, value];
  if (type !== "add") return [command];
  if (!asEvent) return added(scenario, world, name, {});
  return [{ type, name, definition: definitionOf(scenario, name, ignore) }];
}

function eventsOfAct(scenario, world, { task, act, name, topic, value, progress }) {
  const known = world.tasks[task];
  const stream = act === "streams" ? topic : known.stream;
  world.tasks = { ...world.tasks, [task]: { ...known, acts: known.acts + 1, stream } };
  if (act === "adds") return added(scenario, world, name, { by: task, attempt: known.attempts });
  if (act === "gets") return [{ type: "body.read", task, topic, read: known.acts }];
  if (act === "leaves") {
    world.tasks[task].stream = undefined;
    return [{ type: "body.withdraw", task, read: STREAM_READ }];
  }
  if (act === "publishes") return [{ type: "body.publish", task, topic, value }];
  return act === "reports" ? [{ type: "body.progress", task, progress }] : [];
}

/** The events that a move sends to the plan. It notes the move in `world`. */
function eventsOf(scenario, world, move) {
  const retryIn = (task) => retryOf(scenario.tasks[task]).delay;
  if (move.type === "begin") return [];
  if (move.type === "act") return eventsOfAct(scenario, world, move);
  if (move.type === "command") return eventsOfCommand(scenario, world, move.command);
  if (move.type === "end") {
    const endings = move.endings
      .map((it) => asSeenOutside(scenario, it))
      .map((it) => (it.state === "failed" ? { ...it, retryIn: retryIn(it.task) } : it));
    return [{ type: "bodies.ended", endings }];
  }
  world.now += move.ms;
  const error = { code: "timeout" };
  const fired = Object.entries(world.tasks)
    .filter(([, { at }]) => at === world.now)
    .map(([task, { timer }]) => {
      if (timer === "backoff") return { type: "backoff.over", task };
      if (timer === "timeout")
        return { type: "body.timedOut", task, error, reason: error, retryIn: retryIn(task) };
      return { type: "bodies.ended", endings: [{ task, state: "abandoned" }] };
    });
  const isWindowOver = nextRefill(world.snapshot.context.ledger) === world.now;
  return isWindowOver ? [...fired, { type: "window.over", at: world.now }] : fired;
}

/**
 * The plan's own machine as pure logic over moves. Its state is a world: the machine's snapshot,
 * the time, and what a host would know of each task. A move ends when the host has no more to send.
 */
export function createModel(scenario) {
  const { machine } = planOf(scenario, ignore);

  function send(world, event) {
    world.snapshot = machine.transition(world.snapshot, event, scopeAt(world.now));
    trackTasks(scenario, world);
    if (event.type === "dispatch") world.starts = [...world.starts, ...startsOrdered(world)];
  }

  function reload(world) {
    const save = saveRun(world.snapshot.context.ledger, undefined);
    const snapshot = machine.restoreSnapshot({ save }, scopeAt(world.now));
    Object.assign(world, { snapshot, tasks: {}, hasReloaded: true });
    send(world, { type: "flush" });
  }

  return {
    getInitialSnapshot() {
      const snapshot = machine.getInitialSnapshot(scopeAt(0));
      const world = { snapshot, now: 0, tasks: {}, starts: [], published: [] };
      send(world, { type: "flush" });
      return world;
    },
    transition(before, move) {
      const world = { ...before };
      if (move.command?.type === "reload") reload(world);
      else for (const event of eventsOf(scenario, world, move)) send(world, event);
      for (let left = MOST_HOST_EVENTS; left > 0; left--) {
        const event = nextHostEvent(scenario, world);
        if (!event) return world;
        send(world, event);
      }
      throw new Error(`The plan never comes to rest after ${JSON.stringify(move)}.`);
    },
  };
}
