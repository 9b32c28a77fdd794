// What a task must do, written out state by state. Nothing here is taken from the chart.

const reason = { code: "cancelled", message: "it was not wanted" };

/** One of each event that a task can get. */
export const events = [
  { type: "task.ask" },
  { type: "task.ready" },
  { type: "task.start" },
  { type: "task.block" },
  { type: "task.unblock" },
  { type: "task.abort", reason },
  { type: "task.retry", delay: 10 },
  { type: "task.wait", attempts: 1 },
  { type: "task.done", result: 0 },
  { type: "task.failed", error: "broken" },
  { type: "task.cancelled", reason },
  { type: "topic.event", topic: "news", index: 0, value: 1 },
  { type: "topic.answer", topic: "news", read: 1, answer: { kind: "end" } },
  { type: "body.read", task: "a", topic: "news", read: 1 },
  { type: "body.stream", task: "a", topic: "news", missed: 1 },
  { type: "body.awaitRoom", task: "a", topic: "log", read: 2 },
  { type: "body.withdraw", task: "a", read: 1 },
  { type: "body.publish", task: "a", topic: "log", value: 2 },
  { type: "body.progress", task: "a", progress: 0.5 },
  { type: "body.checkpoint", task: "a", value: 5 },
  { type: "body.spawn", logic: {}, input: 3 },
  { type: "xstate.done.actor.body", output: 4 },
  { type: "xstate.error.actor.body", error: "crashed" },
];

const HERE = Symbol();

const settles = (...first) => ({
  "xstate.error.actor.body": [HERE, "tellBody"],
  "task.done": ["done", ...first, "announce done"],
  "task.failed": ["failed", ...first, "announce failed"],
  "task.cancelled": ["cancelled", ...first, "announce cancelled"],
});

const waits = (...first) => ({
  ...settles(...first),
  "task.ready": ["ready", ...first, "announce ready"],
  "task.wait": ["waiting.pending", ...first],
});

const runs = {
  ...settles("dropBody"),
  "task.retry": ["waiting.backoff", "dropBody", "stopActor", "announce waiting", "startBackoff"],
  "task.wait": ["waiting.pending", "dropBody", "stopActor", "announce waiting"],
  "body.checkpoint": [HERE, "tellPlan"],
  "topic.event": [HERE, "tellBody"],
  "topic.answer": [HERE, "tellBody"],
  "xstate.done.actor.body": [HERE, "tellBody"],
};

const runsUnaborted = {
  ...runs,
  "task.abort": ["running.stopping", "abortBody"],
  "body.read": [HERE, "tellPlan"],
  "body.stream": [HERE, "tellPlan"],
  "body.awaitRoom": [HERE, "tellPlan"],
  "body.publish": [HERE, "tellPlan"],
  "body.progress": [HERE, "tellPlan"],
};

/** By state and event: the next state, then the effects in order. Any other event is ignored. */
export const table = {
  "waiting.pending": {
    ...waits(),
    "task.ask": ["waiting.deciding", "askWhen"],
    "task.retry": ["waiting.backoff", "startBackoff"],
  },
  "waiting.deciding": waits(),
  "waiting.backoff": waits("clearBackoff"),
  ready: {
    ...settles(),
    "task.wait": ["waiting.pending", "announce waiting"],
    "task.start": ["running.working", "announce running", "startBody"],
  },
  "running.working": {
    ...runsUnaborted,
    "task.block": ["running.blocked"],
    "body.spawn": [HERE, "spawnBody"],
  },
  "running.blocked": {
    ...runsUnaborted,
    "task.unblock": ["running.working"],
    "body.withdraw": [HERE, "tellPlan"],
  },
  "running.stopping": runs,
  done: {},
  failed: {},
  cancelled: {},
};

const changes = {
  "task.start": (_, { attempts }) => ({ attempts: attempts + 1, progress: 0 }),
  "task.wait": ({ attempts }, _, state) => (state.startsWith("running") ? { attempts } : {}),
  "body.progress": ({ progress }) => ({ progress }),
  "task.done": ({ result }) => ({ result, progress: 1 }),
  "task.failed": ({ error }) => ({ error }),
  "task.cancelled": ({ reason }) => ({ reason }),
};

export const initial = {
  state: "waiting.pending",
  context: { name: "a", attempts: 0, progress: 0 },
  effects: [],
};

export function after({ state, context }, event) {
  const row = table[state][event.type];
  if (!row) return { state, context, effects: [] };
  const [next, ...effects] = row;
  const change = changes[event.type]?.(event, context, state);
  return { state: next === HERE ? state : next, context: { ...context, ...change }, effects };
}
