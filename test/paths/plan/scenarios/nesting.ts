import {
  cancel,
  crash,
  pause,
  resume,
  returns,
  succeeds,
  suspend,
  throws,
  undoable,
} from "../scenario.js";

const undoSucceeds = { ends: [returns()] };

export const nesting = {
  // An actor has no grace, so the backoff runs from a failure at 0 or from the timeout at 30.
  "an actor as a body, with a timeout and a retry": {
    tasks: {
      first: succeeds(),
      actor: { body: "actor", needs: "first", timeout: 30, retry: { times: 1, delay: 10 } },
    },
    commands: [cancel],
    outcomes: [
      "done: done done",
      "failed: done failed",
      "cancelled: done cancelled",
      "cancelled: cancelled cancelled",
    ],
    starts: ["", "first", "first actor", "first actor actor@10", "first actor actor@40"],
  },

  "a plan as a body, which holds the slot through its grace": {
    options: { concurrency: 1, grace: 5 },
    tasks: { nested: { body: "plan", timeout: 30, retry: 1, optional: true }, next: succeeds() },
    commands: [{ type: "task.cancel", name: "nested" }],
    outcomes: ["done: done done", "done: failed done", "done: cancelled done"],
  },

  "a nested run whose task is paused, which undoes nothing": {
    isNested: true,
    tasks: { ...undoable("a", succeeds(), undoSucceeds), b: { needs: "a" } },
    commands: [suspend, pause, resume],
    outcomes: ["done: done absent done", "failed: done done failed", "failed: done failed failed"],
  },

  "a nested run that goes on after a crash": {
    isNested: true,
    tasks: {
      ...undoable("a", succeeds(), undoSucceeds),
      ...undoable("b", succeeds({ needs: "a" }), undoSucceeds),
      c: { needs: "b" },
    },
    commands: [crash],
    outcomes: ["done: done absent done absent done", "failed: done done done done failed"],
    starts: [
      "a b c",
      "a a b c",
      "a b b c",
      "a b c c",
      "a b c undo b undo a",
      "a a b c undo b undo a",
      "a b b c undo b undo a",
      "a b c c undo b undo a",
      "a b c undo b undo b undo a",
      "a b c undo b undo a undo a",
    ],
  },

  // The undo starts after the grace of `b`, or is tried again after a backoff, both past the outer grace.
  "a nested run that is undone past the outer grace": {
    isNested: true,
    options: { grace: 5 },
    tasks: {
      ...undoable("a", succeeds({ retry: { times: 1, delay: 10 } }), { ends: [returns(), throws] }),
      b: succeeds({ needs: "a" }),
    },
    commands: [cancel],
    outcomes: [
      "done: done absent done",
      "cancelled: cancelled done cancelled",
      "cancelled: cancelled failed cancelled",
      "cancelled: done done cancelled",
      "cancelled: done failed cancelled",
    ],
  },
};
