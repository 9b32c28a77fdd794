interface KnownFailure {
  kind: string;
  /** A seed that has the finding, so that the test can tell when the fault is gone. */
  seed: number;
  fault: string;
}

/** The kinds of finding that the library still has, by the feature that has to change. */
const BY_FEATURE: Record<string, KnownFailure[]> = {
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
