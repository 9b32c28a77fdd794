import { add, adds, cancel, close, gets, pause, resume, sendAdd, succeeds } from "../scenario.js";

export const growth = {
  "an open plan with one slot": {
    options: { open: true, concurrency: 1 },
    tasks: { a: { added: true }, b: succeeds({ added: true }) },
    commands: [add("a"), sendAdd("b"), close],
    outcomes: [
      "done: absent absent",
      "done: absent done",
      "done: done absent",
      "done: done done",
      "failed: failed absent",
      "failed: failed done",
    ],
    starts: ["", "a", "b", "a b", "b a"],
    answers: ["add a: throws closed", "refused: closed"],
  },

  "an open plan that is paused or cancelled": {
    options: { open: true },
    tasks: { a: succeeds(), b: succeeds({ added: true, needs: "a" }) },
    commands: [add("b"), close, cancel, pause, resume],
    outcomes: [
      "done: done absent",
      "done: done done",
      "cancelled: done absent",
      "cancelled: done done",
      "cancelled: done cancelled",
      "cancelled: cancelled absent",
      "cancelled: cancelled cancelled",
    ],
    answers: ["add b: throws closed", "refused: closed"],
  },

  "an added task that needs one that may have failed, or be unknown": {
    options: { open: true },
    tasks: { a: { added: true }, b: succeeds({ added: true, needs: "a" }) },
    commands: [add("a"), add("b"), close],
    outcomes: [
      "done: absent absent",
      "done: done absent",
      "done: done done",
      "failed: failed absent",
      "failed: failed dependency-failed",
    ],
    starts: ["", "a", "a b"],
    answers: [
      "add b: throws closed",
      "add b: throws invalid-plan",
      "refused: closed",
      "refused: invalid-plan",
    ],
  },

  "a body that adds a task to a run that may be closed": {
    options: { open: true },
    tasks: { whole: succeeds({ does: [adds("part")] }), part: succeeds({ added: true }) },
    commands: [close],
    outcomes: ["done: done absent", "done: done done"],
  },

  // A retry finds the task that the first attempt added, so `part` never starts twice.
  "a body that adds a task and awaits it, with one slot": {
    options: { concurrency: 1 },
    tasks: {
      whole: { retry: 1, does: [adds("part"), gets("part")] },
      part: { added: true, optional: true },
    },
    outcomes: [
      "done: done absent",
      "done: done done",
      "done: done failed",
      "failed: failed absent",
      "failed: failed done",
      "failed: failed failed",
      "failed: failed cancelled",
    ],
    starts: ["whole", "whole whole", "whole part", "whole whole part", "whole part whole"],
    answers: ['whole gets part: "part"', "whole gets part: throws part broke"],
  },

  "a body that awaits an added task which needs what it holds": {
    options: { resources: { db: 1 } },
    tasks: {
      whole: succeeds({ uses: { db: 1 }, does: [adds("part"), gets("part")] }),
      part: succeeds({ added: true, uses: { db: 1 } }),
    },
    outcomes: ["done: done absent", "done: done done"],
    starts: ["whole", "whole part"],
    answers: ["whole gets part: throws deadlock"],
  },
};
