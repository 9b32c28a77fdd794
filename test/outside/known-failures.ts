interface KnownFailure {
  kind: string;
  /** A seed that has the finding, so that the test can tell when the fault is gone. */
  seed: number;
  fault: string;
}

/** The kinds of finding that the library still has, by the feature that has to change. */
const BY_FEATURE: Record<string, KnownFailure[]> = {
  undo: [
    {
      kind: "charge-kept/replaced",
      seed: 62,
      fault: "Work that a rerun or an update replaced is never undone.",
    },
    {
      kind: "charge-kept/rerun",
      seed: 491,
      fault: "After a rerun the undo gets the values of another call than the one that charged.",
    },
    {
      kind: "charge-kept/lost-reply",
      seed: 44,
      fault: "A call that charged and then threw is not undone, for want of `undoOnError`.",
    },
    {
      kind: "charge-kept/undo-dropped",
      seed: 102,
      fault: "An undo that a deploy has removed is not in `undoErrors`.",
    },
    {
      kind: "charge-kept/late",
      seed: 524,
      fault: "A body that ignores its signal charges after its undo, and nothing says so.",
    },
    {
      kind: "late-body-unreported",
      seed: 2141,
      fault: "A body that is still at work when undoing ends is not in `undoErrors`.",
    },
    {
      kind: "undo-arguments",
      seed: 593,
      fault:
        "After an update that comes while a start is being stored, the undo gets the old input.",
    },
    {
      kind: "undo-order/rerun",
      seed: 1396,
      fault: "While an awaited task is rerun, it is undone before the body that awaited it.",
    },
    {
      kind: "undo-order/lost-reply",
      seed: 11039,
      fault: "A call whose reply was lost is undone only with a later call, and so too late.",
    },
    {
      kind: "key-exceeded/undo",
      seed: 1181,
      fault: "After an update an undo holds the key of the new input, and acts on the old one.",
    },
    {
      kind: "failed-undo-not-retried",
      seed: 54,
      fault: "A failed undo cannot be called again, for want of `retryUndos`.",
    },
    {
      kind: "retries-spent/restart",
      seed: 24,
      fault: "A call that a crash or a release cut short uses up a retry.",
    },
    {
      kind: "crash-loop",
      seed: 76,
      fault: "A body that kills its process is called for ever, for want of `maxRestarts`.",
    },
  ],
  nesting: [
    {
      kind: "charge-kept/nested",
      seed: 3387,
      fault: "The outer `grace` cuts the undos of a nested plan short.",
    },
    {
      kind: "charge-kept/nested/added",
      seed: 23,
      fault: "The tasks that a nested plan added are not undone.",
    },
    {
      kind: "charge-kept/nested/rerun",
      seed: 108,
      fault: "A nested plan that is rerun forgets its earlier work.",
    },
    {
      kind: "charge-kept/nested/restart",
      seed: 352,
      fault: "After a restart a nested plan's undos are not called, or get other values.",
    },
    {
      kind: "undo-order/nested/restart",
      seed: 1068,
      fault: "After a restart a nested plan is undone forwards.",
    },
    {
      kind: "undone-too-soon/nested",
      seed: 7,
      fault: "A pause, a rerun or an update undoes a nested plan's work.",
    },
    {
      kind: "undone-in-done-run/nested",
      seed: 6528,
      fault: "An undo that outlasts `grace` refunds the work of the nested plan's next attempt.",
    },
    {
      kind: "slots-exceeded/nested/undo",
      seed: 2212,
      fault: "Undos that outlast `grace` are begun again while they are still at work.",
    },
    {
      kind: "task-not-done/nested",
      seed: 1868,
      fault: "A nested plan whose pause cut its undos short fails when it is resumed.",
    },
    {
      kind: "work-repeated/nested",
      seed: 107,
      fault: "After a pause or a restart a nested plan calls its done tasks again.",
    },
    {
      kind: "unread-update-reruns/nested",
      seed: 6,
      fault: "An update of a field that nobody reads reruns a nested plan.",
    },
    {
      kind: "unexplained/nested",
      seed: 14,
      fault: '`explain` says only "running" of a nested plan whose tasks all wait.',
    },
    {
      kind: "hang/nested/pool",
      seed: 93,
      fault: "A nested plan, or its undo, waits for ever for a pool whose holder waits for it.",
    },
    {
      kind: "differs-from-flat",
      seed: 4024,
      fault: "A nested plan leaves other charges than its tasks do in a flat plan.",
    },
  ],
  topics: [
    {
      kind: "rows-lost/batch",
      seed: 58,
      fault: "A loader that is called again loses the rows that it took after its checkpoint.",
    },
    {
      kind: "rows-lost/restart",
      seed: 682,
      fault: "A restart takes back events that will not be published again.",
    },
    {
      kind: "rows-missed/restart",
      seed: 7132,
      fault: "The same loss, in a reader whose `missed` happens to count other rows.",
    },
    {
      kind: "rows-lost/rerun",
      seed: 139,
      fault: "A rerun of a failed publisher keeps its checkpoint, but takes back its events.",
    },
    {
      kind: "row-never-sent",
      seed: 136,
      fault: "A checkpoint changes with the list that the body gave it.",
    },
  ],
  liveRuns: [
    {
      kind: "unread-update-reruns/restart",
      seed: 80,
      fault: "After a restart any update reruns the done tasks, whatever they read.",
    },
  ],
  deploysAndRelease: [
    {
      kind: "deploy-skips-new-task",
      seed: 1260,
      fault: "The dependents of a done task do not wait for a task that a deploy put before it.",
    },
    {
      kind: "cannot-open/rolled-back",
      seed: 17,
      fault: "A run cannot be opened once the deploy that added a task is rolled back.",
    },
    {
      kind: "pool-exceeded/released",
      seed: 147,
      fault: "A release frees a pool's units while their body is still at work.",
    },
  ],
};

export const KNOWN_FAILURES = Object.values(BY_FEATURE).flat();

export const isKnown = (kind: string) => KNOWN_FAILURES.some((known) => known.kind === kind);
