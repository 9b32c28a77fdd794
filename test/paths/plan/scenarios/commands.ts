import { cancel, pause, resume, succeeds } from "../scenario.js";

export const commands = {
  "a cleanup": {
    options: { grace: 50 },
    tasks: { work: {}, unlock: { after: "work", cleanup: true } },
    commands: [cancel, pause, resume],
    outcomes: [
      "done: done done",
      "failed: done failed",
      "failed: failed done",
      "failed: failed failed",
      "cancelled: done done",
      "cancelled: done failed",
      "cancelled: cancelled done",
      "cancelled: cancelled failed",
      // Only when no body had started.
      "cancelled: cancelled cancelled",
    ],
    starts: ["", "work unlock", "work unlock@50"],
  },

  "tasks that are settled from outside": {
    tasks: { a: succeeds(), b: succeeds({ needs: "a" }) },
    commands: [
      { type: "task.cancel", name: "a" },
      { type: "task.resolve", name: "a", value: "given" },
      { type: "task.reject", name: "a", error: "refused" },
      { type: "task.resolve", name: "b", value: "given" },
    ],
    outcomes: [
      "done: done done",
      "done: cancelled dependency-cancelled",
      "done: cancelled done",
      "failed: failed dependency-failed",
      "failed: failed done",
    ],
  },

  "a lazy chain that is demanded from outside": {
    tasks: {
      main: succeeds(),
      base: succeeds({ lazy: true }),
      top: succeeds({ lazy: true, needs: "base" }),
    },
    commands: [{ type: "task.demand", name: "top" }],
    outcomes: ["done: done not-needed not-needed", "done: done done done"],
    starts: ["main", "main base top"],
  },
};
