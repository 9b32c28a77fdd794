import { cancel, crash, pause, resume, returns, succeeds, throws, undoable } from "../scenario.js";

const fails = (fields) => ({ ends: [throws], ...fields });
const undoSucceeds = { ends: [returns()] };

// In the outcomes, each task that has an undo is followed by how that ended.
export const undos = {
  "a chain that is undone before its cleanup": {
    tasks: {
      ...undoable("a", succeeds()),
      ...undoable("b", { needs: "a" }),
      c: { needs: "b" },
      unlock: succeeds({ after: "c", cleanup: true }),
    },
    outcomes: [
      "done: done absent done absent done done",
      "failed: done done failed absent dependency-failed done",
      "failed: done failed failed absent dependency-failed done",
      "failed: done done done done failed done",
      "failed: done done done failed failed done",
      "failed: done failed done done failed done",
      "failed: done failed done failed failed done",
    ],
    starts: ["a b c unlock", "a b undo a unlock", "a b c undo b undo a unlock"],
  },

  // The aborted body may return in its grace, later, or never.
  "an undo of an aborted body, which is retried": {
    options: { grace: 5 },
    tasks: undoable("a", { retry: { times: 1, delay: 10 } }),
    commands: [cancel],
    outcomes: [
      "done: done absent",
      "failed: failed absent",
      "cancelled: cancelled absent",
      "cancelled: cancelled done",
      "cancelled: cancelled failed",
    ],
  },

  "undos that share a resource": {
    options: { resources: { db: 1 }, onFailure: "continue" },
    tasks: {
      ...undoable("a", succeeds({ uses: { db: 1 } }), undoSucceeds),
      ...undoable("b", succeeds({ uses: { db: 1 } }), undoSucceeds),
      c: fails(),
    },
    outcomes: ["failed: done done done done failed"],
  },

  // A crash never takes the run back from undoing to its bodies.
  "a crash before, in or after the undos": {
    tasks: { ...undoable("a", {}, undoSucceeds), b: fails({ needs: "a" }) },
    commands: [crash],
    outcomes: [
      "failed: failed absent dependency-failed",
      // The call that was lost may have had its effect.
      "failed: failed done dependency-failed",
      "failed: done done failed",
    ],
    starts: ["a", "a a undo a", "a b undo a", "a a b undo a", "a b b undo a", "a b undo a undo a"],
  },

  "a pause and a failure that outlast a crash": {
    options: { onFailure: "continue", concurrency: 1 },
    tasks: { a: fails(), b: succeeds() },
    commands: [crash, pause, resume],
    outcomes: ["failed: failed done"],
    starts: ["a b", "a a b", "a b b"],
  },

  "a deadline over attempts, backoffs and a crash": {
    options: { grace: 0 },
    tasks: { a: { deadline: 45, timeout: 30, retry: { times: 1, delay: 10 } } },
    commands: [crash],
    outcomes: ["done: done", "failed: failed"],
  },

  "a deadline in a backoff": {
    options: { grace: 0 },
    tasks: { a: { deadline: 15, retry: { times: 9, delay: 10, factor: 1 } } },
    outcomes: ["done: done", "failed: failed"],
    starts: ["a", "a a@10"],
  },
};
