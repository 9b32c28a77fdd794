import { wantsDispatch } from "../../../machines/plan/attempts/dispatch.js";
import { hasBacklog } from "../../../machines/plan/plan-context.js";
import { reportOf } from "../../../machines/plan/reporting/report.js";
import { allTasks, rowNamed } from "../../../machines/plan/state/ledger.js";

export const STREAM_READ = 0;

function decide(scenario, ledger, task) {
  try {
    return { task, run: scenario.tasks[task].when(reportOf(ledger, "running")) };
  } catch (error) {
    return { task, error };
  }
}

/** A stream asks for the next event as soon as it has had the last. */
function nextRead(world, ledger) {
  for (const { name: task, phase } of allTasks(ledger)) {
    const { stream: topic } = world.tasks[task];
    const source = phase === "working" && topic && rowNamed(ledger, topic);
    if (source && !source.closed) {
      return { type: "body.read", task, topic, read: STREAM_READ, from: source.count };
    }
  }
}

/** The event that a real run would now send to its plan unasked, if any. See `RunHost.turn`. */
export function nextHostEvent(scenario, world) {
  const { status, context } = world.snapshot;
  const { ledger } = context;
  if (status !== "active") return undefined;
  if (hasBacklog(context)) return { type: "flush" };
  const endings = allTasks(ledger)
    .filter(({ name, phase }) => phase === "stopping" && scenario.tasks[name].body === "actor")
    .map(({ name }) => ({ task: name, state: "abandoned" }));
  if (endings.length > 0) return { type: "bodies.ended", endings };
  const decisions = allTasks(ledger)
    .filter(({ phase }) => phase === "deciding")
    .map(({ name }) => decide(scenario, ledger, name));
  if (decisions.length > 0) return { type: "when.decided", decisions };
  if (wantsDispatch(ledger)) return { type: "dispatch" };
  return nextRead(world, ledger) ?? (ledger.needsDeadlockCheck ? { type: "check" } : undefined);
}
