import type { Report } from "../../index.js";
import { describeError, joinSome, quote } from "../../internal.js";
import type { Thread } from "./point.js";
import type { AnyScenario } from "./scenario.js";
import type { LogEntry } from "./step-log.js";
import type { OpenCall } from "./wrapped-calls.js";

/** What went wrong in one run. */
export interface Problem {
  readonly kind: "check" | "thrown" | "stuck" | "endless" | "uncontrolled";
  readonly message: string;
  readonly cause: unknown;
}

const problem = (kind: Problem["kind"], message: string, cause?: unknown): Problem => ({
  kind,
  message,
  cause: cause ?? new Error(message),
});

const nameOf = ({ task, title }: Thread): string =>
  task === undefined
    ? `\`${title}\``
    : `${title.startsWith("undo of ") ? "The undo of" : "Task"} ${quote(task)}`;

const WHAT_TO_WRAP =
  "Pass the function or object that it awaits through `io.wrap`, or use `io.sleep` in place of a real timer.";

/** Names the threads that wait for something which is no point, and says what to do about it. */
export function describeUncontrolled(threads: readonly Thread[]): string {
  const sentences = [...new Set(threads.map(nameOf))].map(
    (name) => `${name} waits for something that fuzzPlan does not control.`,
  );
  return sentences.length > 0 ? `${joinSome(sentences, " ")} ${WHAT_TO_WRAP}` : "";
}

export const uncontrolled = (threads: readonly Thread[]): Problem =>
  problem("uncontrolled", describeUncontrolled(threads));

export function stuck(threads: readonly Thread[], calls: readonly OpenCall[], ms: number): Problem {
  const waits = calls.map(
    ({ label, position }) => `${nameOf(position.thread)} waits for its call of ${quote(label)}.`,
  );
  const advice = `A wrapped call that does real I/O may take ${ms} ms, as \`timeout\` says.`;
  const parts = [joinSome(waits, " "), waits.length > 0 && advice, describeUncontrolled(threads)];
  return problem("stuck", ["The run cannot go on.", ...parts.filter(Boolean)].join(" "));
}

export function endless(entries: readonly LogEntry[]): Problem {
  const thread = entries.flatMap(({ choice }) => choice.point ?? []).at(-1)?.thread;
  const last = thread ? ` ${nameOf(thread)} took the last.` : "";
  const advice =
    "Raise `limit` if it needs more. A loop that waits for time to pass must call `io.sleep`.";
  return problem("endless", `The run has not ended in ${entries.length} steps.${last} ${advice}`);
}

export const thrown = (what: string, error: unknown): Problem =>
  problem("thrown", `${what} threw: ${describeError(error)}`, error);

/** What is wrong with a run that has ended, if anything is. */
export async function judge({ check }: AnyScenario, report: Report): Promise<Problem | undefined> {
  if (check) {
    try {
      return (await check(report)) === false
        ? problem("check", "`check` returned false.")
        : undefined;
    } catch (error) {
      return problem("check", `\`check\` failed: ${describeError(error)}`, error);
    }
  }
  if (report.status === "done") return undefined;
  const errors = Object.entries(report.errors);
  const failures = errors.map(([task, error]) => `Task ${quote(task)}: ${describeError(error)}`);
  const message = `The run ended as ${report.status}, and without a \`check\` it must be done.`;
  return problem("check", joinSome([message, ...failures], "\n"), errors[0]?.[1]);
}
