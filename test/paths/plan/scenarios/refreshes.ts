import {
  add,
  cancel,
  checkpoints,
  close,
  refresh,
  refreshable,
  remove,
  rerun,
  retry,
  returns,
  succeeds,
  throws,
  twice,
  undoable,
} from "../scenario.js";

const live = { live: true, grace: 0 };

const REFUSED_REMOVAL = ["refused: invalid-plan", "remove a: throws invalid-plan"];

export const refreshes = {
  // A retry of `b` calls `a` again if that has failed, and never if it is done.
  "a retry of a task whose need failed": {
    options: live,
    tasks: { a: { does: [checkpoints("half")] }, b: { needs: "a" } },
    commands: [retry("b"), close],
    outcomes: ["done: done done", "failed: done failed", "failed: failed dependency-failed"],
    starts: ["a", "a a", "a b", "a a b", "a b b"],
  },

  // The second click comes to nothing unless the first retry has ended as the first call did.
  "a double click on the retry of a cancelled task": {
    options: live,
    tasks: { a: succeeds() },
    commands: [...twice(retry("a")), { type: "task.cancel", name: "a" }, close],
    outcomes: ["done: done", "done: cancelled"],
  },

  // `b` is called again only for the result 2.
  "a refresh whose result may change": {
    options: live,
    tasks: {
      ...refreshable("a", { ends: [returns(1)] }, { ends: [returns(1), returns(2), throws] }),
      b: succeeds({ needs: "a" }),
    },
    commands: [refresh("a"), close],
    outcomes: ["done: done done"],
    starts: ["a b", "a b refresh a", "a b refresh a b"],
  },

  // One call serves all that were asked for before it, and for a failed task that call is a retry.
  "two refreshes of a task that may fail": {
    options: live,
    tasks: refreshable("a", { ends: [returns(1), throws] }, { ends: [returns(2)] }),
    commands: [...twice(refresh("a")), close],
    outcomes: ["done: done", "failed: failed"],
    starts: ["a", "a a", "a a a", "a refresh a", "a a refresh a", "a refresh a refresh a"],
  },

  "a refresh that is retried in the only slot": {
    options: { ...live, concurrency: 1 },
    tasks: {
      ...refreshable("a", succeeds({ retry: 1 }), { ends: [returns("a"), throws] }),
      b: succeeds(),
    },
    commands: [refresh("a"), close],
    outcomes: ["done: done done"],
    starts: ["a b", "a b refresh a", "a b refresh a refresh a"],
  },

  "a refresh that a rerun or a cancel cuts short": {
    options: live,
    tasks: refreshable("a", { ends: [returns(1)] }, { ends: [returns(2)] }),
    commands: [refresh("a"), rerun("a"), cancel, close],
    outcomes: ["done: done", "cancelled: done", "cancelled: cancelled"],
  },

  // A failure that is removed does not fail the run.
  "an added task that is removed, and added again": {
    options: live,
    tasks: { a: { added: true } },
    commands: [add("a"), remove("a"), close],
    outcomes: ["done: absent", "done: done", "failed: failed"],
    answers: REFUSED_REMOVAL,
  },

  "a removal of a task whose undo may be due": {
    options: live,
    tasks: undoable("a", succeeds({ added: true }), succeeds()),
    commands: [add("a"), remove("a"), close],
    outcomes: ["done: absent absent", "done: done absent"],
    answers: REFUSED_REMOVAL,
  },

  "a removal of a task that another needs": {
    options: live,
    tasks: { a: succeeds({ added: true }), b: succeeds({ added: true, needs: "a" }) },
    commands: [add("a"), add("b"), remove("a"), close],
    outcomes: ["done: absent absent", "done: done absent", "done: done done"],
    answers: [
      "add b: throws closed",
      "add b: throws invalid-plan",
      "refused: closed",
      ...REFUSED_REMOVAL,
    ],
  },
};
