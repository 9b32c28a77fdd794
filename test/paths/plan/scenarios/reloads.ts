import { add, close, reload, restart, succeeds } from "../scenario.js";

export const reloads = {
  "a chain that is reloaded": {
    tasks: { a: succeeds(), b: { after: "a", optional: true }, c: succeeds({ after: "b" }) },
    commands: [reload],
    outcomes: ["done: done done done", "done: done failed done"],
    starts: ["a b c", "a a b c", "a b b c", "a b c c"],
  },

  // A backoff keeps its deadline and its count. A reload in an attempt starts again from the first.
  "a backoff that is reloaded": {
    tasks: { a: { retry: { times: 1, delay: 10 } } },
    commands: [reload],
    outcomes: ["done: done", "failed: failed"],
    starts: ["a", "a a", "a a@10", "a a a@10", "a a@10 a@10", "a a@10 a@10 a@20"],
  },

  // A restart costs no attempt, and the timeout counts again from the new call.
  "a timeout and a backoff whose parent is restarted": {
    options: { grace: 0, concurrency: 1 },
    tasks: { a: { timeout: 30, retry: { times: 1, delay: 10 } } },
    commands: [restart],
    outcomes: ["done: done", "failed: failed"],
    starts: ["a", "a a", "a a@10", "a a@40", "a a a@10", "a a a@40", "a a@10 a@10", "a a@40 a@40"],
  },

  // The call that a restart repeats spends a unit too.
  "a rate limit whose parent is restarted": {
    options: { resources: { api: { limit: 1, per: 100 } } },
    tasks: { a: succeeds({ uses: { api: 1 } }), b: succeeds({ needs: "a", uses: { api: 1 } }) },
    commands: [restart],
    outcomes: ["done: done done"],
  },

  "an open plan with a rate limit that is reloaded": {
    options: { open: true, resources: { api: { limit: 1, per: 100 } } },
    tasks: { a: succeeds({ uses: { api: 1 } }), b: succeeds({ added: true, uses: { api: 1 } }) },
    commands: [add("b"), close, reload],
    outcomes: ["done: done absent", "done: done done"],
    answers: ["add b: throws closed", "refused: closed"],
  },
};
