import { cancel, gets, pause, publishes, resume, returns, streams, succeeds } from "../scenario.js";

const db = { db: 1 };
const onHost = (key) => ({ host: { key } });

export const sharedLimits = {
  // The model has a resource of the run's own in its place, and a run that is alone must match that.
  "a pool, in a run that is paused or cancelled": {
    options: { resources: { db: { limit: 1, isPool: true } }, grace: 5 },
    tasks: {
      low: succeeds({ uses: db }),
      high: { uses: db, priority: 1, optional: true },
      unlock: succeeds({ uses: db, after: ["low", "high"], cleanup: true }),
    },
    commands: [pause, resume, cancel],
    outcomes: [
      "done: done done done",
      "done: done failed done",
      "cancelled: done done done",
      "cancelled: done failed done",
      "cancelled: cancelled done done",
      "cancelled: cancelled failed done",
      "cancelled: cancelled cancelled done",
      "cancelled: cancelled cancelled cancelled",
    ],
    starts: ["", "high unlock", "high unlock@5", "high low unlock", "high low unlock@5"],
  },

  "a limit for each key, of which one comes from a result": {
    options: { resources: { host: { limit: 1, keyed: true } }, order: "plain" },
    tasks: {
      x: succeeds({ uses: onHost("x") }),
      link: { ends: [returns("x"), returns("y")] },
      next: succeeds({ needs: "link", uses: onHost(({ results }) => results.link) }),
    },
    outcomes: ["done: done done done"],
    starts: ["x link next"],
  },

  // The second event does not fit, so `source` waits until `sink` reads or ends.
  "a buffer that fills before its reader starts": {
    options: { topics: { rows: { buffer: 1 } } },
    tasks: {
      source: succeeds({
        in: "gate",
        out: { rows: "rows" },
        does: [publishes("rows", 1), gets("gate"), publishes("rows", 2)],
      }),
      gate: succeeds(),
      sink: succeeds({ in: "rows", does: [streams("rows")] }),
    },
    outcomes: ["done: done done done"],
    answers: [
      'source gets gate: "gate"',
      "source publishes rows: undefined",
      "sink streams rows: []",
      "sink streams rows: [1]",
      "sink streams rows: [1,2]",
    ],
  },
};
