import {
  cancel,
  changesWorker,
  close,
  crash,
  rerun,
  returns,
  succeeds,
  throws,
  undoable,
  update,
} from "../scenario.js";

const fails = (fields?) => ({ ends: [throws], ...fields });
const undoSucceeds = { ends: [returns()] };
const oneOrTwo = { ends: [returns(1), returns(2)] };

// In the outcomes, each task that has an undo is followed by how that ended.
export const pieces = {
  "pieces of work from an update": {
    options: { live: true },
    input: { room: 1 },
    tasks: undoable("a", succeeds({ readsField: "room" }), undoSucceeds),
    commands: [update({ room: 2 }), cancel, close],
    outcomes: [
      "done: done absent",
      "cancelled: cancelled absent",
      "cancelled: cancelled done",
      "cancelled: cancelled failed",
      "cancelled: done done",
      "cancelled: done failed",
    ],
    answers: ["update: throws closed"],
  },

  // `c` ends the run. A rerun that returns what `a` had returned is no new piece.
  "pieces of work from a rerun, in order": {
    options: { grace: 5 },
    tasks: {
      ...undoable("a", oneOrTwo, undoSucceeds),
      ...undoable("b", succeeds({ needs: "a" }), undoSucceeds),
      c: fails({ needs: "b" }),
    },
    hasNoLateEnds: true,
    commands: [rerun("a")],
    outcomes: [
      "failed: done done done done failed",
      "failed: done failed done done failed",
      "failed: done done done failed failed",
    ],
    answers: ["rerun a: throws closed"],
  },

  // The undo of an older piece for the host "x" must not run beside that of `x`, whatever the newer one has.
  "pieces of work under their own keys": {
    options: { resources: { host: { limit: 1, keyed: true } }, grace: 5 },
    tasks: {
      ...undoable("x", succeeds({ uses: { host: { key: "x" } } }), undoSucceeds),
      link: { ends: [returns("x"), returns("y")] },
      ...undoable(
        "a",
        succeeds({ needs: "link", uses: { host: { key: ({ results }) => results.link } } }),
        undoSucceeds,
      ),
      c: fails({ needs: ["a", "x"] }),
    },
    hasNoLateEnds: true,
    commands: [rerun("link")],
    outcomes: [
      "failed: done done done done done failed",
      "failed: done done done done failed failed",
    ],
    answers: ["rerun link: throws closed"],
  },

  "a call that threw, and is undone on error": {
    tasks: undoable("a", { undoOnError: true, retry: 1 }),
    outcomes: ["done: done absent", "failed: failed done", "failed: failed failed"],
    starts: ["a", "a a", "a a undo a", "a a undo a undo a"],
  },

  // The undo of `b` has failed if its body is still at work when that of `a` ends.
  "a body that ends late, before or after its undo": {
    options: { grace: 5 },
    tasks: {
      ...undoable("a", succeeds(), undoSucceeds),
      ...undoable("b", succeeds({ needs: "a" }), undoSucceeds),
    },
    commands: [cancel],
    outcomes: [
      "done: done absent done absent",
      "cancelled: cancelled absent cancelled absent",
      "cancelled: cancelled done cancelled absent",
      "cancelled: cancelled failed cancelled absent",
      "cancelled: done done cancelled done",
      "cancelled: done done cancelled failed",
    ],
  },

  "a lost call, which uses up no retry": {
    tasks: { a: fails({ retry: 1 }) },
    commands: [crash],
    outcomes: ["failed: failed"],
    starts: ["a a", "a a a"],
  },

  // The call on the lost worker may have done its work, though the next one throws.
  "a lost worker, whose call is undone": {
    tasks: undoable("a", { body: "worker", does: [changesWorker] }, undoSucceeds),
    outcomes: ["done: done absent", "failed: failed absent", "failed: failed done"],
    starts: ["a", "a undo a"],
  },
};
