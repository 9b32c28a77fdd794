import { cancel, pause, reports, resume, succeeds } from "../scenario.js";

export const retries = {
  // The backoff runs from a failure at 0, from a late ending at 30, or from the grace's end at 35.
  "a timeout, its grace and a backoff": {
    options: { grace: 5 },
    tasks: { a: { timeout: 30, retry: { times: 1, delay: 10 }, does: [reports(0.5)] } },
    commands: [{ type: "task.cancel", name: "a" }],
    outcomes: ["done: done", "done: cancelled", "failed: failed"],
    starts: ["", "a", "a a@10", "a a@40", "a a@45"],
  },

  "a retry with no delay and no grace": {
    options: { grace: 0, concurrency: 1 },
    tasks: { a: { timeout: 10, retry: 1 }, b: succeeds({ needs: "a" }) },
    outcomes: ["done: done done", "failed: failed dependency-failed"],
    starts: ["a b", "a a", "a a b", "a a@10", "a a@10 b@10"],
  },

  "a backoff in a run that is paused or cancelled": {
    tasks: { a: { retry: { times: 1, delay: 10 } } },
    commands: [cancel, pause, resume],
    outcomes: ["done: done", "failed: failed", "cancelled: cancelled"],
    starts: ["", "a", "a a@10"],
  },
};
