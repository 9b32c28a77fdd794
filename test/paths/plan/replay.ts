import { expect } from "vitest";
import { reportOf } from "../../../machines/plan/reporting/report.js";
import { allTasks } from "../../../machines/plan/state/ledger.js";
import { quiet } from "../../../src/testing/quiet.js";
import { stateOf } from "../coverage.js";
import { invariants } from "./invariants.js";
import { startOf } from "./scenario.js";
import { openTheatre } from "./theatre.js";

export const reportOfWorld = ({ snapshot }) => reportOf(snapshot.context.ledger, snapshot.value);

/** The model's errors are not the very ones that the run makes, so they go by code and cause. */
const byCode = (_, value) =>
  ["timeout", "failed"].includes(value?.code) ? [value.code, value.cause] : value;

const plain = (report) => JSON.parse(JSON.stringify(report, byCode));

function expectToMatch({ run, puppets }, report, world) {
  expect(plain(report)).toEqual(plain(reportOfWorld(world)));
  expect(puppets.map(({ name, startedAt }) => startOf(name, startedAt))).toEqual(world.starts);
  const rows = allTasks(world.snapshot.context.ledger);
  const leafOf = ({ name }) => stateOf(run.task(name).actor.getSnapshot()).split(".").at(-1);
  // A task does not know that its answer only waits for a slot.
  expect(rows.map(leafOf)).toEqual(rows.map(({ phase }) => phase.replace("resuming", "blocked")));
}

/** Bodies that the run gave up on end at last, which must change nothing. */
async function expectToStayEnded({ run, puppets, clock }) {
  const report = run.report();
  for (const puppet of puppets) puppet.end({ state: "failed", error: "late" }, clock.now());
  await quiet();
  expect(run.report()).toEqual(report);
}

/** Makes the same moves in the model and on a real run, and checks the run after each. */
export async function replay(scenario, model, moves, observers) {
  const theatre = openTheatre(scenario, observers);
  const trail = [];
  let world = model.getInitialSnapshot();
  try {
    for (const move of moves) {
      trail.push(move);
      world = model.transition(world, move);
      await theatre.play(move);
      const report = theatre.run.report();
      for (const invariant of invariants) invariant(theatre, report);
      expectToMatch(theatre, report, world);
    }
    if (theatre.finalReport) await expectToStayEnded(theatre);
  } catch (error) {
    error.message += `\nafter these moves:\n${trail.map((it) => JSON.stringify(it)).join("\n")}`;
    throw error;
  }
}
