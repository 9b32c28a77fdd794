import { gets, leaves, pause, publishes, reports, resume, streams, succeeds } from "../scenario.js";

export const topics = {
  "a cache with a fallback": {
    tasks: {
      cache: { out: { result: "page", error: "miss" } },
      fetch: { after: "miss", out: "page" },
      render: succeeds({ after: "page", does: [gets("page")] }),
    },
    outcomes: [
      "done: done not-needed done",
      "done: failed done done",
      "failed: failed failed not-needed",
    ],
    starts: ["cache render", "cache fetch render", "cache fetch"],
    answers: ['render gets page: "cache"', 'render gets page: "fetch"'],
  },

  "a lazy read with one slot": {
    options: { concurrency: 1, onFailure: "continue" },
    tasks: { reader: { in: "config", does: [gets("config")] }, config: { lazy: true } },
    commands: [{ type: "task.cancel", name: "reader" }],
    outcomes: [
      "done: done not-needed",
      "done: done done",
      "done: cancelled not-needed",
      "done: cancelled done",
      "failed: failed not-needed",
      "failed: failed done",
      "failed: failed failed",
      "failed: done failed",
      "failed: cancelled failed",
    ],
    starts: ["", "reader", "reader config"],
    answers: ['reader gets config: "config"', "reader gets config: throws config broke"],
  },

  "a reader that works on while it is blocked": {
    options: { concurrency: 1 },
    tasks: {
      reader: succeeds({
        in: ["x", "y"],
        out: { log: "log" },
        does: [gets("y"), reports(0.5), publishes("log", "waiting"), gets("x")],
      }),
      x: succeeds(),
      y: succeeds(),
    },
    commands: [pause, resume],
    outcomes: ["done: done done done"],
    starts: ["reader x y"],
    answers: ['reader gets x: "x"', 'reader gets y: "y"'],
  },

  "a stream": {
    tasks: {
      source: {
        optional: true,
        out: { rows: "rows" },
        does: [publishes("rows", 1), reports(0.5), publishes("rows", 2)],
      },
      sink: succeeds({ in: "rows", does: [streams("rows")] }),
    },
    outcomes: ["done: done done", "done: failed done"],
    answers: [
      "sink streams rows: []",
      "sink streams rows: [1]",
      "sink streams rows: [1,2]",
      "sink streams rows: throws source broke",
    ],
  },

  "a stream that is left while it waits": {
    options: { topics: { key: { external: true } } },
    tasks: { reader: succeeds({ in: "key", does: [streams("key"), leaves] }) },
    commands: [{ type: "publish", topic: "key", value: 0 }],
    outcomes: ["done: done"],
    answers: ["reader streams key: []", "reader streams key: [0]"],
  },

  "an external topic": {
    options: { topics: { key: { external: true } } },
    tasks: {
      reader: succeeds({ in: "key", does: [gets("key")] }),
      follower: succeeds({ after: "key" }),
    },
    commands: [
      { type: "publish", topic: "key", value: 0 },
      { type: "closeTopic", topic: "key" },
    ],
    outcomes: ["done: done done", "done: done not-needed"],
    starts: ["reader", "reader follower"],
    answers: ["reader gets key: 0", "reader gets key: throws no-value"],
  },

  "an external topic that keeps only its latest event": {
    options: { topics: { key: { external: true, history: 1 } } },
    tasks: { reader: succeeds({ after: "key", does: [gets("key")] }) },
    commands: [
      { type: "publish", topic: "key", value: 1 },
      { type: "publish", topic: "key", value: 2 },
      { type: "closeTopic", topic: "key" },
    ],
    outcomes: ["done: done", "done: not-needed"],
    answers: ["reader gets key: 1", "reader gets key: 2"],
  },

  "a stream that starts after an event has left the history": {
    options: { topics: { key: { external: true, history: 1 } } },
    tasks: {
      reader: succeeds({ in: ["key", "gate"], does: [gets("gate"), streams("key")] }),
      gate: succeeds(),
    },
    commands: [
      { type: "publish", topic: "key", value: 1 },
      { type: "publish", topic: "key", value: 2 },
    ],
    outcomes: ["done: done done"],
    answers: ['reader gets gate: "gate"'],
  },

  "two tasks that read each other": {
    tasks: {
      a: succeeds({ in: "b", does: [gets("b")] }),
      b: succeeds({ in: "a", does: [gets("a")] }),
    },
    outcomes: ["done: done done"],
    answers: [
      'a gets b: "b"',
      'b gets a: "a"',
      "a gets b: throws deadlock",
      "b gets a: throws deadlock",
    ],
  },
};
