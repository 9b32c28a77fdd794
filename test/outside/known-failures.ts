interface KnownFailure {
  kind: string;
  /** A seed that has the finding, so that the test can tell when the fault is gone. */
  seed: number;
  fault: string;
}

/** The kinds of finding that the library still has, by the feature that has to change. */
const BY_FEATURE: Record<string, KnownFailure[]> = {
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
