// The work that there is to undo, going by the documented rules and by what the bodies saw.
import { retryOf } from "./scenario.js";

const mayHaveWorked = ({ undoOnError }, { returned, signal, threw, lostWorker }) =>
  returned !== undefined || signal.aborted || lostWorker || (threw && !!undoOnError);

const resultOf = (calls) => calls.findLast(({ returned }) => returned !== undefined)?.returned;

/** The calls of a task, in a list for each time that it started over. */
function runsOf(calls) {
  const runs = [[]];
  for (const [index, call] of calls.entries()) {
    if (index > 0 && call.attempt === 1 && calls[index - 1].resetsAttempts) runs.push([]);
    runs.at(-1).push(call);
  }
  return runs;
}

/** Whether a rerun read the same values, and returned no other result. */
function repeats(first, second) {
  const [one, other] = [first, second].map(({ given }) => JSON.stringify(given));
  const results = new Set([first.result, second.result].filter((it) => it !== undefined));
  return one === other && results.size <= 1;
}

/** A task's pieces of work, in the order in which they are to be undone. */
export function piecesOf({ scenario, calls }, name) {
  const own = calls.filter((call) => call.name === name);
  const pieces = [];
  for (const run of runsOf(own)) {
    if (!run.some((call) => mayHaveWorked(scenario.tasks[name], call))) continue;
    const [{ results, fieldValue }] = run;
    const result = resultOf(run.filter(({ endedAfterUndos }) => !endedAfterUndos));
    const piece = { given: { results, fieldValue }, result, calls: run };
    if (pieces[0] && repeats(pieces[0], piece)) {
      pieces[0].result ??= result;
      pieces[0].calls.push(...run);
    } else pieces.unshift(piece);
  }
  for (const { results, fieldValue, returned: result, endedAfterUndos } of own) {
    if (endedAfterUndos)
      pieces.splice(endedAfterUndos, 0, { given: { results, fieldValue }, result, calls: [] });
  }
  return pieces;
}

/** How many pieces an undo has been called for. */
export const piecesBegun = ({ calls }, undo) =>
  calls.filter(({ name, attempt }) => name === undo && attempt === 1).length;

/** The piece that a call is to undo if it starts now, and its place among its task's. */
export function pieceToUndo(observed, name, attempt) {
  const { undoes } = observed.scenario.tasks[name];
  if (!undoes) return undefined;
  const index = piecesBegun(observed, name) - (attempt === 1 ? 0 : 1);
  const { given, result } = piecesOf(observed, undoes)[index] ?? {};
  return { given, result, index };
}

/** A body that ends late is undone once more, unless an attempt to undo its piece is still to come. */
export function noteLateEnd(observed, call) {
  const undo = `undo ${call.name}`;
  const begun = piecesBegun(observed, undo);
  const index = piecesOf(observed, call.name).findIndex(({ calls }) => calls.includes(call));
  const latest = observed.latest(undo);
  const isRetried = latest?.threw && latest.attempt <= retryOf(observed.scenario.tasks[undo]).times;
  if (index < begun - (isRetried ? 1 : 0)) call.endedAfterUndos = begun;
}
