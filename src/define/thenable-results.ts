import { PlanError } from "../../machines/plan/state/plan-error.js";
import { looksLikePromise } from "../../machines/plan/state/structures/record.js";

/** A promise takes results that have a function named `then` for a promise, and waits for ever. */
export function refuseThenable<Results>(results: Results): Results {
  if (!looksLikePromise(results)) return results;
  throw new PlanError(
    "invalid-plan",
    'The result of task "then" is a function, so a promise cannot pass the results on. Rename the task, or read `results` in the report of `plan.start().done`.',
  );
}

/** An `await` takes such results as they are. All that would pass them on calls `then`, and is refused. */
export function onlyForAwait<Results>(promise: Promise<Results>): Promise<Results> {
  const then: Promise<Results>["then"] = (onValue, onError) =>
    (Promise.prototype.then.call(promise, refuseThenable) as Promise<Results>).then(
      onValue,
      onError,
    );
  return Object.assign(promise, { then });
}
