import { expect } from "../expect.js";
import { piecesBegun, piecesOf } from "./pieces.js";
import { LATE_RESULT, listOf } from "./scenario.js";

const isUnderWay = ({ undo }) => undo === "waiting" || undo === "running";

function undosGetTheirPieces({ calls }) {
  for (const { name, results, fieldValue, result, pieceToUndo } of calls) {
    if (!pieceToUndo) continue;
    const got = { given: { results, fieldValue }, result, index: pieceToUndo.index };
    expect(got, `arguments of ${name}`).toEqual(pieceToUndo);
  }
}

/** No piece is undone before the work that used its result. */
function usersAreUndoneFirst(observed) {
  const { scenario, calls } = observed;
  for (const [index, call] of calls.entries()) {
    const { undoes } = scenario.tasks[call.name];
    if (!undoes || call.result === undefined) continue;
    // Another piece that returned the same may be the one that was used.
    const later = calls.slice(index + 1).filter(({ name }) => scenario.tasks[name].undoes);
    if (later.some(({ name, result }) => name === call.name && result === call.result)) continue;
    const users = later.filter(
      ({ results, result }) => results[undoes] === call.result && result !== LATE_RESULT,
    );
    expect(
      users.map(({ name }) => name),
      `undone after ${undoes}`,
    ).toEqual([]);
  }
}

function undosStartInOrder(observed) {
  const { scenario, calls } = observed;
  for (const { name, reportAtStart: report } of calls) {
    const { undoes, cleanup } = scenario.tasks[name];
    const tasks = Object.entries(report.tasks);
    if (undoes) {
      // A dependent that was rerun may have older pieces still to come.
      const isBefore = ([other, task]) =>
        task.state === "running" ||
        (isUnderWay(task) &&
          listOf(scenario.tasks[other].needs).includes(undoes) &&
          piecesOf(observed, other).filter((piece) => piece.calls.length > 0).length === 1);
      expect(tasks.filter(isBefore), `still at work as ${name} starts`).toEqual([]);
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

function allWorkIsUndone(observed) {
  const { scenario, finalReport } = observed;
  if (!finalReport) return;
  for (const [name, { undoes }] of Object.entries(scenario.tasks)) {
    if (!undoes) continue;
    const due = finalReport.status === "done" ? 0 : piecesOf(observed, undoes).length;
    expect(piecesBegun(observed, name), `pieces of ${name}`).toBe(due);
    if (!(undoes in finalReport.tasks)) continue;
    expect(undoes in finalReport.undoErrors).toBe(finalReport.tasks[undoes].undo === "failed");
  }
}

/** An undo has failed if its last call for a piece did, or if its task's body may still work. */
function workThatIsLeftIsReported({ scenario, calls, finalReport }) {
  if (!finalReport || finalReport.status === "done") return;
  for (const [name, { undoes }] of Object.entries(scenario.tasks)) {
    if (!undoes || !(undoes in finalReport.tasks)) continue;
    const own = calls.filter((call) => call.name === name);
    const lastCalls = new Map(own.map((call) => [call.pieceToUndo.index, call]));
    const hasFailed = [...lastCalls.values()].some((it) => it.threw || it.signal.aborted);
    const isAtWork = calls.some(
      (call) => call.name === undoes && call.endedAt === undefined && !call.isDropped,
    );
    expect(undoes in finalReport.undoErrors, `error of ${name}`).toBe(hasFailed || isAtWork);
  }
}

/** The outer run ends with its nested run, and no sooner, and has its failed undos. */
function theOuterRunFollows({ outer, finalReport }) {
  const report = outer()?.report();
  if (!report) return;
  if (!finalReport) return expect(["running", "stopping"]).toContain(report.status);
  expect(["done", "failed", "cancelled"]).toContain(report.status);
  expect(report.status === "done").toBe(finalReport.status === "done");
  const hasErrors = ({ undoErrors }) => Object.keys(undoErrors).length > 0;
  expect(hasErrors(report), "the outer run has an undo error").toBe(hasErrors(finalReport));
}

export const hasUndoUnderWay = (report) => Object.values(report.tasks).some(isUnderWay);

export const undoInvariants = [
  undosGetTheirPieces,
  usersAreUndoneFirst,
  undosStartInOrder,
  allWorkIsUndone,
  workThatIsLeftIsReported,
  theOuterRunFollows,
];
