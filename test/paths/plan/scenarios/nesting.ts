import { cancel, succeeds } from "../scenario.js";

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
};
