import fc from "fast-check";
import { expect, test } from "vitest";
import { itemsOf } from "../../machines/plan/state/structures/table.js";
import { hostOf } from "../../src/run/plan/plan-logic.js";
import { quiet } from "../../src/testing/quiet.js";
import { taskOutcomes } from "../support/harness.js";
import { runScript } from "./run-script.js";
import { scripts } from "./scripts.js";
import { settings, TIMEOUT } from "./settings.js";

async function keepsItsPromises(script) {
  const { run, faults, changes, promises } = await runScript(script);
  expect(faults).toEqual([]);

  const names = Object.keys(run.report().tasks);
  const explanations = names.map((name) => run.explain(name).text).join("\n");
  expect(run.status, explanations).toMatch(/done|failed|cancelled/);
  const endings = changes.filter(({ state }) => /done|failed|cancelled/.test(state));
  expect(endings.map(({ name }) => name).sort()).toEqual(names.sort());

  const all = Promise.allSettled([run.done, ...promises]).then(() => "settled");
  expect(await Promise.race([all, quiet()])).toBe("settled");

  // A stopped actor keeps its last snapshot, so its run's last ledger is with the host.
  const { ledger } = hostOf(run.actor);
  expect(ledger).toMatchObject({ slots: 0, blocked: 0, dormant: 0, unsettled: 0 });
  for (const resource of itemsOf(ledger.resources).filter(({ per }) => !per)) {
    expect(resource).toMatchObject({ used: 0, blockedHolders: 0 });
  }
}

test("random runs end, keep every limit, and can always explain", { timeout: TIMEOUT }, () =>
  fc.assert(fc.asyncProperty(scripts, keepsItsPromises), settings(1000)),
);

test("the same script gives the same run", { timeout: TIMEOUT }, () =>
  fc.assert(
    fc.asyncProperty(scripts, async (script) => {
      const [first, second] = [await runScript(script), await runScript(script)];
      expect([second.log, second.changes]).toEqual([first.log, first.changes]);
    }),
    settings(100),
  ),
);

test("a run goes the same way when nobody listens", { timeout: TIMEOUT }, () =>
  fc.assert(
    fc.asyncProperty(scripts, async (script) => {
      const [observed, unobserved] = [
        await runScript(script),
        await runScript(script, { listening: false }),
      ];
      expect(unobserved.faults).toEqual([]);
      expect([unobserved.log, taskOutcomes(unobserved.run.report())]).toEqual([
        observed.log,
        taskOutcomes(observed.run.report()),
      ]);
    }),
    settings(300),
  ),
);
