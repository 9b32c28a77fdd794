import { createVirtualClock } from "planchart/testing";
import { expect } from "vitest";

/** A virtual clock, and bodies that take time on it and log when they start and end. */
export function createHarness() {
  const clock = createVirtualClock();
  const log: string[] = [];
  const starts: string[] = [];
  let busy = 0;

  const harness = {
    clock,
    /** Entries such as "a+0" (a started at 0) and "a-10" (a ended at 10). */
    log,
    starts,
    /** The most bodies that were running at once. */
    peak: 0,
    /** A body that takes `ms`, ends early when aborted, and then returns its name or calls `end`. */
    takes:
      (ms, end = (context) => context.name, { ignoresAbort = false } = {}) =>
      async (context) => {
        starts.push(context.name);
        log.push(`${context.name}+${clock.now()}`);
        harness.peak = Math.max(harness.peak, ++busy);
        try {
          await clock.sleep(ms, ignoresAbort ? undefined : context.signal);
          return await end(context);
        } finally {
          busy--;
          log.push(`${context.name}-${clock.now()}`);
        }
      },
    /** The same, for a body that ignores its signal. */
    ignoresAbort: (ms, end?) => harness.takes(ms, end, { ignoresAbort: true }),
    fails: (ms, error) => harness.takes(ms, () => Promise.reject(error)),
    start: (plan, options = {}) => plan.start({ clock, ...options }),
    /** Runs the clock out, and expects the run to have ended by then. */
    async finish(run) {
      await clock.runAll();
      expect(run.status).toMatch(/^(done|failed|cancelled)$/);
      return run.done;
    },
    run: (plan, options?) => harness.finish(harness.start(plan, options)),
  };
  return harness;
}

/** Each task's state, or for a cancelled one the code of its reason. */
export const taskOutcomes = (report) =>
  Object.fromEntries(
    Object.entries<{ state: string; reason?: { code: string } }>(report.tasks).map(
      ([name, task]) => [name, task.reason?.code ?? task.state],
    ),
  );

export async function collect(stream) {
  const values = [];
  for await (const value of stream) values.push(value);
  return values;
}

/** What a function throws. Fails if it does not. */
export function thrownBy(act) {
  try {
    act();
  } catch (error) {
    return error;
  }
  expect.unreachable("nothing was thrown");
}
