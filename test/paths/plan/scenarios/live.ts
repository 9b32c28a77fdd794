import {
  adds,
  cancel,
  cancelWithoutAbort,
  checkpoints,
  close,
  gets,
  pauseTask,
  publishes,
  rerun,
  resumeTask,
  returns,
  streams,
  succeeds,
  throws,
  update,
} from "../scenario.js";

const live = { live: true, grace: 0 };

export const liveRuns = {
  // `b` is called again only if it had not ended, or if `a` now returns something else.
  "a rerun whose result may change": {
    options: live,
    tasks: {
      a: { ends: [returns(1), returns(2)] },
      b: succeeds({ needs: "a" }),
      other: succeeds(),
    },
    commands: [rerun("a"), close],
    outcomes: ["done: done done done"],
    starts: ["a other b", "a other a b", "a other b a", "a other b a b"],
  },

  // `b` is cancelled by the stop if `a` fails while the aborted body of `b` is still ending.
  "a rerun in a run that is not live": {
    options: { grace: 5 },
    tasks: { a: { does: [checkpoints("half")] }, b: succeeds({ needs: "a" }) },
    commands: [rerun("a")],
    outcomes: ["done: done done", "failed: failed dependency-failed", "failed: failed cancelled"],
  },

  "a failure that a live run outlasts": {
    options: live,
    tasks: { a: { does: [checkpoints("half")] }, b: succeeds({ needs: "a" }) },
    commands: [rerun("a"), close],
    outcomes: ["done: done done", "failed: failed dependency-failed"],
    starts: ["a", "a a", "a b", "a a b", "a b a", "a b a b"],
  },

  "an update of one field": {
    options: { ...live, concurrency: 1 },
    input: { account: "a", locale: "en" },
    tasks: {
      orders: succeeds({ readsField: "account" }),
      texts: succeeds({ readsField: "locale" }),
    },
    commands: [update({ account: "b", locale: "en" }), close],
    outcomes: ["done: done done"],
    starts: ["orders texts", "orders orders texts", "orders texts orders"],
  },

  // A stream that is cut short gets no answer, and the next has no event of the first call.
  "a rerun of a publisher": {
    options: { grace: 0 },
    tasks: {
      source: succeeds({ out: { rows: "rows" }, does: [publishes("rows", 1)] }),
      sink: succeeds({ in: "rows", does: [streams("rows")] }),
    },
    commands: [rerun("source")],
    outcomes: ["done: done done"],
    answers: ["sink streams rows: []", "sink streams rows: [1]"],
  },

  // The body that runs again is given the task that it added, and that task runs once.
  "a rerun of a body that adds a task": {
    options: live,
    tasks: {
      whole: succeeds({ does: [adds("part"), gets("part")] }),
      part: succeeds({ added: true }),
    },
    commands: [rerun("whole"), close],
    outcomes: ["done: done absent", "done: done done"],
    starts: ["whole", "whole whole", "whole part", "whole whole part", "whole part whole"],
    answers: ['whole gets part: "part"'],
  },

  "a task that is paused, and frees its slot": {
    options: { concurrency: 1, grace: 5 },
    tasks: {
      a: { retry: { times: 1, delay: 10 }, optional: true, does: [checkpoints("half")] },
      b: succeeds(),
    },
    commands: [pauseTask("a"), resumeTask("a")],
    outcomes: ["done: done done", "done: failed done"],
  },

  "a cancel that lets a body finish, unless a second follows": {
    options: { grace: 0 },
    tasks: { a: { retry: 1 }, b: succeeds({ needs: "a" }) },
    commands: [cancelWithoutAbort, cancel],
    outcomes: [
      "done: done done",
      "failed: failed dependency-failed",
      "cancelled: cancelled cancelled",
      "cancelled: failed cancelled",
      "cancelled: done cancelled",
      "cancelled: done done",
    ],
  },

  "a failure that lets the other bodies finish": {
    options: { onFailure: "finish", concurrency: 2 },
    tasks: { a: { ends: [throws] }, b: {}, c: succeeds({ needs: "b" }) },
    outcomes: [
      "failed: failed done done",
      "failed: failed done cancelled",
      "failed: failed failed cancelled",
      "failed: failed failed dependency-failed",
    ],
  },
};
