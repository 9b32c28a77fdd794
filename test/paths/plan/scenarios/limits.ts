import { gets, succeeds } from "../scenario.js";

const options = { resources: { db: 2 }, grace: 50 };
const tasks = {
  first: succeeds({ uses: { db: 1 }, priority: 2 }),
  big: succeeds({ uses: { db: 2 }, priority: 1 }),
  small: succeeds({ uses: { db: 1 } }),
};

export const limits = {
  // `small` would fit beside `first`, but `big` has reserved what is left.
  "a contended resource": {
    options,
    tasks: { ...tasks, other: succeeds({ priority: -1 }) },
    commands: [{ type: "task.cancel", name: "first" }],
    outcomes: ["done: done done done done", "done: cancelled done done done"],
    starts: ["first other big small", "first other big@50 small@50", "big other small"],
  },

  "a contended resource, and a change of priority": {
    options,
    tasks,
    commands: [{ type: "task.setPriority", name: "small", priority: 3 }],
    outcomes: ["done: done done done"],
    starts: ["first big small", "first small big", "small first big"],
  },

  "a priority that is inherited through a need and through a read": {
    options: { concurrency: 1 },
    tasks: {
      other: succeeds({ priority: 1 }),
      base: succeeds(),
      source: succeeds(),
      urgent: succeeds({ needs: "base", in: "source", priority: 2, does: [gets("source")] }),
    },
    outcomes: ["done: done done done done"],
    starts: ["base urgent other source", "base urgent source other"],
    answers: ['urgent gets source: "source"'],
  },

  "a rate limit that each attempt spends": {
    options: { resources: { api: { limit: 2, per: 100 } } },
    tasks: {
      a: { uses: { api: 1 }, retry: 1, optional: true },
      b: succeeds({ uses: { api: 1 } }),
      c: succeeds({ uses: { api: 1 } }),
    },
    outcomes: ["done: done done done", "done: failed done done"],
    starts: ["a b c@100", "a b a@100 c@100", "a b c@100 a@100", "a b c@100 a@200"],
  },
};
