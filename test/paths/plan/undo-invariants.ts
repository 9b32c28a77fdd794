import { expect } from "vitest";
import { listOf } from "./scenario.js";

const isUnderWay = ({ undo }) => undo === "waiting" || undo === "running";

/** What the calls of a body, up to one of its undo, have returned last. */
const lastReturned = (calls, name) =>
  calls.findLast((call) => call.name === name && call.returned !== undefined)?.returned;

/** What an undo is to be given if it is called now. */
export const resultToUndo = ({ scenario, calls }, name) =>
  scenario.tasks[name].undoes && lastReturned(calls, scenario.tasks[name].undoes);

function undosStartInOrder({ scenario, calls }) {
  for (const { name, reportAtStart: report, result, resultToUndo } of calls) {
    const { undoes, cleanup } = scenario.tasks[name];
    const tasks = Object.entries(report.tasks);
    if (undoes) {
      const isBefore = ([other, task]) =>
        task.state === "running" ||
        (isUnderWay(task) && listOf(scenario.tasks[other].needs).includes(undoes));
      expect(tasks.filter(isBefore), `still at work as ${name} starts`).toEqual([]);
      expect(result, `result for ${name}`).toBe(resultToUndo);
    } else if (!cleanup) {
      expect(
        tasks.filter(([, { undo }]) => undo),
        `undos before ${name}`,
      ).toEqual([]);
    }
  }
  const firstCleanup = calls.findIndex(({ name }) => {
    const { cleanup, undoes } = scenario.tasks[name];
    return cleanup && !undoes;
  });
  if (firstCleanup < 0) return;
  expect(Object.values(calls[firstCleanup].reportAtStart.tasks).filter(isUnderWay)).toEqual([]);
  expect(calls.slice(firstCleanup).filter(({ name }) => scenario.tasks[name].undoes)).toEqual([]);
}

function allWorkIsUndone({ scenario, calls, finalReport }) {
  if (!finalReport) return;
  for (const [name, { undoes }] of Object.entries(scenario.tasks)) {
    if (!undoes) continue;
    const mayHaveWorked = calls.some(
      (call) => call.name === undoes && (call.returned !== undefined || call.signal.aborted),
    );
    const wasCalled = calls.some((call) => call.name === name);
    expect(wasCalled, `${name} was called`).toBe(mayHaveWorked && finalReport.status !== "done");
    expect(undoes in finalReport.undoErrors).toBe(finalReport.tasks[undoes].undo === "failed");
  }
}

export const hasUndoUnderWay = (report) => Object.values(report.tasks).some(isUnderWay);

export const undoInvariants = [undosStartInOrder, allWorkIsUndone];
