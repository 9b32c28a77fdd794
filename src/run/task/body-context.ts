import { refreshError } from "../../../machines/plan/reruns/refresh.js";
import { copyData } from "../../../machines/plan/state/copy-data.js";
import { rowNamed, taskAt } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import type { TaskRow } from "../../../machines/plan/state/rows.js";
import { shownNameOf } from "../../../machines/plan/state/spec.js";
import { describeValue, quote } from "../../../machines/plan/state/wording.js";
import { defer } from "../deferred.js";
import { declaredTopic } from "../topics/declared-topics.js";
import { checkpoint, publish } from "../topics/writes.js";
import type { BodyContext } from "../types/task-definition.js";
import type { TaskHandle } from "../types/task-handle.js";
import type { AttemptPort } from "./attempt-port.js";
import { createTaskHandle } from "./task-handle.js";
import type { TaskPort } from "./task-port.js";

/** Within the attempt, awaiting the result is a read: it lends the slot, and can be a deadlock. */
function handleForBody(attempt: AttemptPort, added: TaskPort): TaskHandle {
  const handle = createTaskHandle(added);
  const { result } = handle;
  return Object.assign(handle, {
    result(): Promise<unknown> {
      // A rerun of the added task must know of this read, even if it is answered at once.
      if (attempt.isOver || (!taskAt(added.run.ledger, added.id) && added.outcome)) return result();
      const value = defer<unknown>();
      const takeOutcome = (): void => void result().then(value.resolve, value.reject);
      attempt.reader.get(added.spec.name).then(takeOutcome, (error: unknown) => {
        if (added.outcome) takeOutcome();
        else value.reject(error);
      });
      return value.promise;
    },
  });
}

export function createBodyContext(
  attempt: AttemptPort,
  results: Record<string, unknown>,
  row: TaskRow,
): BodyContext {
  const { task, number } = attempt;
  const { run, spec } = task;
  const { name } = spec;
  let unnamed = 0;
  return {
    name: shownNameOf(spec),
    input: run.input,
    results,
    get signal(): AbortSignal {
      return attempt.signal;
    },
    attempt: number,
    resumeFrom: copyData(row.checkpoint?.value),
    checkpoint: (value) => checkpoint(attempt, value),
    get(local) {
      try {
        return attempt.reader.get(declaredTopic(spec, "read", local));
      } catch (error) {
        return Promise.reject(error);
      }
    },
    stream: (local) => attempt.reader.stream(declaredTopic(spec, "read", local)),
    publish: (local, value) => publish(attempt, declaredTopic(spec, "publish", local), value),
    progress(fraction) {
      if (typeof fraction !== "number" || Number.isNaN(fraction)) {
        const problem = `takes a number from 0 to 1, but got ${describeValue(fraction)}`;
        throw new PlanError("invalid-plan", `Task ${quote(name)}: \`progress\` ${problem}.`);
      }
      const progress = Math.min(1, Math.max(0, fraction));
      attempt.send({ type: "body.progress", task: name, progress });
    },
    add(...given: unknown[]) {
      if (spec.refreshes !== undefined) throw refreshError(spec.refreshes, "adds tasks");
      if (attempt.isAborted) throw attempt.signal.reason;
      // Never a name from before: nothing says that a body adds in the same order each time it
      // runs.
      const nextName = (): string => {
        while (rowNamed(run.ledger, `${name}/${++unnamed}`));
        return `${name}/${unnamed}`;
      };
      const added = run.add(given, { by: name, call: attempt.callNumber }, nextName);
      return handleForBody(attempt, added) as TaskHandle<never>;
    },
  };
}
