import fc from "fast-check";
import { expect, test } from "vitest";
import { FIRST_START, runProcess } from "./crash-process.js";
import { crashScripts } from "./crash-scripts.js";
import { settings, TIMEOUT } from "./settings.js";

const labelOf = ({ kind, task }) => `${kind === "undo" ? "undo " : ""}${task.name}`;

/** What is wrong with one call, given those before it in all the processes. */
function* faultsOfCall(call, before) {
  const { kind, task, result, overlaps } = call;
  const undos = before.filter((it) => it.kind === "undo");
  if (task.links.uses && overlaps.some((it) => it.task.links.uses)) yield "exceeds the resource";
  const isAwaitedBy = (it) =>
    it.kind === "body" && (task.name in it.results || it.task.links.after.includes(task.name));
  if (kind === "body") {
    if (before.some(isAwaitedBy)) yield "runs again after a dependent started";
    if (undos.length > 0 && !task.links.cleanup) yield "runs after an undo";
    return;
  }
  if (undos.some((it) => task.upstream.has(it.task.name))) yield "comes after an earlier task's";
  if (overlaps.some((it) => it.task.name === task.name)) yield "overlaps its own task";
  if (overlaps.some((it) => it.kind === "undo" && it.task.upstream.has(task.name))) {
    yield "does not wait for a dependent's";
  }
  const sinceUndoing = undos.length > 0 ? before.slice(before.indexOf(undos[0])) : [];
  if (sinceUndoing.some((it) => it.task.links.cleanup && isAwaitedBy(it)))
    yield "follows a cleanup";
  const wasPassedOn = before.some((it) => it.kind === "body" && task.name in it.results);
  if (result !== task.name && (wasPassedOn || result !== undefined)) yield `gets ${result}`;
}

/** Either the run is done and nothing was undone, or all work that may have happened was undone. */
function* faultsOfEnding(report, calls) {
  const tasks = new Map(calls.map(({ task }) => [task.name, task]));
  for (const [name, task] of tasks) {
    const own = calls.filter((it) => it.task.name === name);
    const undo = own.findLast(({ kind }) => kind === "undo");
    const mayHaveWorked = own.some(({ kind, ending }) => kind === "body" && ending !== "threw");
    if (report.status === "done") {
      if (undo) yield `${name} was undone, but the run is done`;
    } else if (undo) {
      const outcome = { returned: "done", threw: "failed", aborted: "failed" }[undo.ending];
      const reported = report.tasks[name]?.undo;
      if (reported !== outcome) yield `undo ${name} ${undo.ending}, but is reported as ${reported}`;
    } else if (mayHaveWorked && task.kind === "undoable") yield `${name} was not undone`;
  }
  for (const [name, value] of Object.entries(report.results)) {
    const hasReturned = calls.some((it) => labelOf(it) === value && it.ending === "returned");
    if (value !== name || !hasReturned) yield `${name} has a result that no body returned`;
  }
}

function expectConsistent({ report, waits, calls }, moment) {
  const faults = report ? [...faultsOfEnding(report, calls)] : ["it never ends", ...waits];
  for (const [at, call] of calls.entries()) {
    for (const fault of faultsOfCall(call, calls.slice(0, at))) {
      faults.push(`${labelOf(call)} ${fault}`);
    }
  }
  const history = calls.map((call) => `${labelOf(call)} ${call.ending}`).join(", ");
  expect(faults, `${moment}: ${history}`).toEqual([]);
}

/** The crash itself, and the same one while the next record is being written. */
function variantsOf(crash, { tornShare }) {
  const { records, nextRecord } = crash;
  if (!nextRecord) return [crash];
  const torn = nextRecord.slice(0, Math.floor((nextRecord.length * tornShare) / 100));
  return [crash, { ...crash, records: [...records, torn] }];
}

async function survivesEveryCrash(script) {
  const first = await runProcess(script, FIRST_START, script.commands);
  expectConsistent(first, "with no crash");
  let last;
  for (const [at, crash] of first.crashes.entries()) {
    for (const left of variantsOf(crash, script)) {
      last = await runProcess(script, left);
      expectConsistent(last, `after a crash at write ${at}`);
    }
    const again = last.crashes[script.secondCrash % last.crashes.length];
    expectConsistent(await runProcess(script, again), `after a crash at write ${at} and another`);
  }
  // The last crash came after the end, which therefore stands.
  expect([last.calls.length, last.report.status]).toEqual([
    first.calls.length,
    first.report.status,
  ]);
}

test("a run that crashes at any write ends done, or undone in order", { timeout: TIMEOUT }, () =>
  fc.assert(fc.asyncProperty(crashScripts, survivesEveryCrash), settings(25)),
);
