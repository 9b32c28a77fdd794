import fc from "fast-check";
import { createPlan, PlanError, planFromConfig } from "planchart";
import { parse, stringify } from "planchart/persist";
import { createVirtualClock } from "planchart/testing";
import { expect, test } from "vitest";
import { settings, TIMEOUT } from "./settings.js";

const anything = fc.anything({
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
});

const plan = createPlan({ resources: { api: { limit: 2, per: 50 } } })
  .task("found", { out: "data", uses: { api: 1 }, run: ({ add }) => add(() => 1).result() })
  .task("missed", { out: { error: "miss" }, run: () => Promise.reject(new Error("no")) })
  .task("flaky", {
    retry: { times: 1, delay: 9 },
    run: ({ attempt }) => attempt > 1 || JSON.parse("{"),
  })
  .task("last", { needs: "flaky", in: "data", run: ({ get }) => get("data") });

async function saveMidway() {
  const clock = createVirtualClock();
  const run = plan.start({ clock, input: { id: 1 } });
  await clock.advance(1);
  return run.save();
}

/** `start` must throw a PlanError, or give a run that ends. */
async function expectRefusedOrEnded(start) {
  const clock = createVirtualClock();
  let run;
  try {
    run = start(clock);
  } catch (error) {
    if (error instanceof PlanError) return;
    throw error;
  }
  await clock.runAll();
  expect(run.status).toMatch(/done|failed/);
}

const placesIn = (part) =>
  Object.entries(part).flatMap(([key, value]) => [
    [part, key],
    ...(value && typeof value === "object" ? placesIn(value) : []),
  ]);

test("restore of anything, or of a save with anything in it", { timeout: TIMEOUT }, async () => {
  const saved = await saveMidway();
  const edits = fc.array(fc.tuple(fc.nat(), anything), { minLength: 1, maxLength: 3 });
  const edited = edits.map((list) => {
    const whole = { save: structuredClone(saved) };
    const places = placesIn(whole);
    for (const [at, value] of list) Reflect.set(...places[at % places.length], value);
    return whole.save;
  });
  await fc.assert(
    fc.asyncProperty(fc.oneof(anything, edited, edited), (restore) =>
      expectRefusedOrEnded((clock) => plan.start({ clock, restore })),
    ),
    settings(600),
  );
});

test("restore of a save's text with a part replaced", { timeout: TIMEOUT }, async () => {
  const text = stringify(await saveMidway());
  const piece = fc.string({ unit: fc.constantFrom(...'0123456789-[]{}",:ex'), maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.nat(text.length), fc.nat(3), piece, (at, length, put) =>
      expectRefusedOrEnded((clock) =>
        plan.start({ clock, restore: parse(text.slice(0, at) + put + text.slice(at + length)) }),
      ),
    ),
    settings(600),
  );
});

test("planFromConfig of values that are not JSON", { timeout: TIMEOUT }, () => {
  const key = fc.constantFrom("@in", "@out", "@after", "@needs", "@uses", "@retry", "@priority");
  const config = fc.dictionary(fc.string(), fc.oneof(anything, fc.dictionary(key, anything)));
  return fc.assert(
    fc.asyncProperty(fc.oneof(anything, config), (given) =>
      expectRefusedOrEnded((clock) =>
        planFromConfig(given, { load: () => () => 1 }).start({ clock }),
      ),
    ),
    settings(300),
  );
});
