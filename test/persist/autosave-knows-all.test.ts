import { createPlan, runOf } from "planchart";
import { autosave, parse, stringify } from "planchart/persist";
import { expect, test } from "vitest";
import { createHarness } from "../support/harness.js";
import { never, withApproval, wrap } from "./replicas.js";

/** Starts a run under `autosave`. `saved()` is what the storage has. */
function startSaved({ start }, plan) {
  let text;
  const run = start(plan);
  autosave(run, { setItem: (_, value) => (text = value) }, "k");
  return { run, saved: () => parse(text) };
}

test.each([
  ["a plan", (plan) => plan],
  ["a nested plan", wrap],
])("a checkpoint of %s is saved when the same object has other insides", async (_, shape) => {
  const harness = createHarness();
  const seen = [];
  const plan = shape(
    createPlan().task("copy", async ({ checkpoint, resumeFrom }) => {
      seen.push(resumeFrom);
      const place = { rows: [] };
      for (const row of [1, 2, 3]) {
        place.rows.push(row);
        checkpoint(place);
        await harness.clock.sleep(100);
      }
      place.rows.push("not committed");
      await never();
    }),
  );
  const { saved } = startSaved(harness, plan);
  await harness.clock.advance(1000);
  harness.start(plan, { resume: saved() });
  await harness.clock.advance(0);
  expect(seen).toEqual([undefined, { rows: [1, 2, 3] }]);
});

const changes = {
  "an event from outside": (run) => run.publish("approved", true),
  "a closed topic": (run) => run.closeTopic("approved"),
  "a pause of the run": (run) => run.pause(),
  "a pause of a task": (run) => run.task("later").pause(),
  "a priority": (run) => run.task("later").setPriority(5),
  "an input": (run) => run.update({ note: "new" }),
  "a pause inside a nested plan": (run) => runOf(run.task("inner").nested).pause(),
  "a result inside a nested plan": (run) => runOf(run.task("inner").nested).task("a").resolve(1),
};

test.each(Object.keys(changes))("%s is saved", async (name) => {
  const harness = createHarness();
  const plan = withApproval()
    .task("inner", createPlan().task("a", never).task("b", never))
    .task("later", { needs: "inner", run() {} });
  const { run, saved } = startSaved(harness, plan);
  await harness.clock.advance(100);
  const before = saved();
  changes[name](run);
  await harness.clock.advance(100);
  expect(saved()).not.toEqual(before);
  expect(saved()).toEqual(parse(stringify(run.save())));
});

test("a field that a body reads late is saved", async () => {
  const harness = createHarness();
  const plan = createPlan({ live: true }).task("a", async (context) => {
    await harness.clock.sleep(100);
    return context.input?.name;
  });
  const { run, saved } = startSaved(harness, plan);
  run.update({ name: "Ada" });
  await harness.clock.advance(1000);
  expect(saved()).toEqual(parse(stringify(run.save())));
});

test("a buffered stream's events and its reader's place are saved", async () => {
  const harness = createHarness();
  const plan = createPlan({ topics: { rows: { buffer: 10 } } })
    .task("read", {
      out: "rows",
      async run({ publish }) {
        await harness.clock.sleep(100);
        for (const row of [1, 2, 3]) await publish("rows", row);
        await never();
      },
    })
    .task("load", {
      in: "rows",
      async run({ stream, checkpoint }) {
        for await (const row of stream("rows")) {
          await harness.clock.sleep(100);
          checkpoint(row);
        }
      },
    });
  const { run, saved } = startSaved(harness, plan);
  for (let look = 0; look < 4; look++) {
    await harness.clock.advance(look === 0 ? 150 : 100);
    expect(saved()).toEqual(parse(stringify(run.save())));
  }
});
