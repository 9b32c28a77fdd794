import { cancel, pause, resume, returns, succeeds } from "../scenario.js";

function isYes({ results }) {
  if (results.probe === "garbled") throw "unreadable";
  return results.probe === "yes";
}

export const dependencies = {
  "a chain": {
    tasks: { a: {}, b: { needs: "a" }, c: { needs: "b" } },
    commands: [cancel, pause, resume],
    outcomes: [
      "done: done done done",
      "failed: failed dependency-failed dependency-cancelled",
      "failed: done failed dependency-failed",
      "failed: done done failed",
      "cancelled: cancelled cancelled cancelled",
      "cancelled: done cancelled cancelled",
      "cancelled: done done cancelled",
    ],
    starts: ["", "a", "a b", "a b c"],
  },

  "a diamond": {
    tasks: { a: {}, b: { needs: "a" }, c: { needs: "a" }, d: { needs: ["b", "c"] } },
    commands: [pause, resume],
    outcomes: [
      "done: done done done done",
      "failed: failed dependency-failed dependency-failed dependency-cancelled",
      "failed: done failed cancelled dependency-failed",
      "failed: done cancelled failed dependency-failed",
      "failed: done failed done dependency-failed",
      "failed: done done failed dependency-failed",
      "failed: done failed failed dependency-failed",
      "failed: done done done failed",
    ],
    starts: ["a", "a b c", "a b c d"],
  },

  "a diamond with one slot, that continues after a failure": {
    options: { concurrency: 1, onFailure: "continue" },
    tasks: {
      a: succeeds(),
      b: { needs: "a", estimate: 1 },
      c: { needs: "a", estimate: 9 },
      d: succeeds({ needs: ["b", "c"] }),
    },
    outcomes: [
      "done: done done done done",
      "failed: done failed done dependency-failed",
      "failed: done done failed dependency-failed",
      "failed: done failed failed dependency-failed",
    ],
    starts: ["a c b", "a c b d"],
  },

  "a quorum": {
    tasks: { east: {}, west: {}, pick: succeeds({ needs: ["east", "west"], quorum: 1 }) },
    outcomes: [
      "done: done done done",
      "done: done failed done",
      "done: failed done done",
      "failed: failed failed dependency-failed",
    ],
    starts: ["east west", "east west pick"],
  },

  "a condition": {
    tasks: {
      probe: { ends: [returns("yes"), returns("no"), returns("garbled")] },
      gated: succeeds({ needs: "probe", when: isYes }),
      next: succeeds({ needs: "gated" }),
    },
    commands: [pause, resume],
    outcomes: [
      "done: done done done",
      "done: done not-needed dependency-cancelled",
      "failed: done failed dependency-failed",
    ],
    starts: ["probe", "probe gated next"],
  },
};
