import { reportOf } from "../../../machines/plan/reporting/report.js";
import { allTasks, taskNamed } from "../../../machines/plan/state/ledger.js";
import { undoRowOf } from "../../../machines/plan/undo/report.js";
import { quiet } from "../../../src/testing/quiet.js";
import { stateOf } from "../coverage.js";
import { expect } from "../expect.js";
import { invariants } from "./invariants.js";
import { startObservedRun } from "./observed-run.js";
import { startOf } from "./scenario.js";

export const reportOfState = ({ snapshot }) => reportOf(snapshot.context.ledger, snapshot.value);

/** The model's errors are not the very ones that the run makes, so they go by code and cause. */
const byCode = (_, value) =>
  ["timeout", "failed"].includes(value?.code) ? [value.code, value.cause] : value;

/** A nested run is cancelled with its outer task's error, which the model does not have. */
const withoutCauses = (field, value) => (field === "cause" ? undefined : byCode(field, value));

function expectToMatch({ scenario, run, calls }, report, state) {
  const plain = (it) => JSON.parse(JSON.stringify(it, scenario.isNested ? withoutCauses : byCode));
  expect(plain(report)).toEqual(plain(reportOfState(state)));
  expect(calls.map(({ name, startedAt }) => startOf(name, startedAt))).toEqual(state.starts);
  const { ledger } = state.snapshot.context;
  const hasHandle = ({ id, links: { spec } }) =>
    spec.undoes ? undoRowOf(ledger, taskNamed(ledger, spec.undoes))?.id === id : !spec.refreshes;
  const rows = allTasks(ledger).filter(hasHandle);
  const handleOf = ({ name, undoes }) => (undoes ? run.task(undoes).undo : run.task(name));
  const leafOf = ({ links }) => stateOf(handleOf(links.spec).actor.getSnapshot()).split(".").at(-1);
  // A task does not know that its answer only waits for a slot.
  expect(rows.map(leafOf)).toEqual(rows.map(({ phase }) => phase.replace("resuming", "blocked")));
}

/** Bodies that the run gave up on end at last, which must change nothing. */
async function expectToStayEnded({ run, calls, clock }) {
  const report = run.report();
  for (const call of calls) call.end({ state: "failed", error: "late" }, clock.now());
  await quiet();
  expect(run.report()).toEqual(report);
}

/**
 * Takes a path on the model and on a real run. It checks the run at the end, and after each edge that
 * is not yet among the `checked`.
 */
export async function replay(scenario, model, path, checked, observers) {
  const observed = startObservedRun(scenario, observers);
  const history = [];
  let state = model.initial;
  try {
    for (const [index, edge] of path.entries()) {
      const { event } = edge;
      history.push(event);
      state = model.next(state, event);
      await observed.apply(event);
      if (checked.has(edge) && index < path.length - 1) continue;
      checked.add(edge);
      const report = observed.run.report();
      for (const invariant of invariants) invariant(observed, report);
      expectToMatch(observed, report, state);
    }
    if (observed.finalReport) await expectToStayEnded(observed);
  } catch (error) {
    error.message += `\nafter these events:\n${history.map((it) => JSON.stringify(it)).join("\n")}`;
    throw error;
  }
}
