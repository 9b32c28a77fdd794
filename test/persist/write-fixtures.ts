// Writes the saves that `test/fixtures` lacks, and never changes one that it has:
//   node --import tsx test/persist/write-fixtures.ts
import { existsSync, writeFileSync } from "node:fs";
import { openRun, stringify } from "planchart/persist";
import { fileStore } from "planchart/persist/node";
import { createVirtualClock } from "planchart/testing";
import { createActor } from "xstate";
import { createMemoryStore } from "./memory-store.js";
import { resumedCommands, resumedPlans } from "./resumed-plans.js";
import { commands, parentMachine, plans } from "./saved-plans.js";

// Stacks would hold the paths of whoever runs this.
Error.stackTraceLimit = 0;

function write(name, value, prefix = "saves/1") {
  const texts = { txt: stringify(value) };
  if (name !== "rich") texts.json = `${JSON.stringify(value, null, 2)}\n`;
  for (const [extension, text] of Object.entries(texts)) {
    const file = `test/fixtures/${prefix}-${name}.${extension}`;
    if (!existsSync(file)) writeFileSync(file, text);
  }
}

/** The bodies of `createHarness`, which itself loads only under the test runner. */
function createBodies() {
  const clock = createVirtualClock();
  const takes =
    (ms, end = ({ name }) => name) =>
    (context) =>
      clock.sleep(ms, context.signal).then(() => end(context));
  return { clock, takes, fails: (ms, error) => takes(ms, () => Promise.reject(error)) };
}

const input = { id: 7 };
for (const [name, planOf] of Object.entries(plans)) {
  const harness = createBodies();
  const run = planOf(harness).start({ input, clock: harness.clock });
  commands[name]?.(run, harness);
  await harness.clock.advance(50);
  write(name, run.save());
}

const harness = createBodies();
const parent = createActor(parentMachine(harness), { input, clock: harness.clock }).start();
await harness.clock.advance(50);
write("parent", parent.getPersistedSnapshot());

const files = fileStore("test/fixtures/saves-2/store");
const stored = await files.keys();
for (const [key, planOf] of Object.entries(resumedPlans)) {
  const bodies = createBodies();
  const store = createMemoryStore();
  const run = await openRun(planOf(bodies), { store, key, input, clock: bodies.clock });
  await bodies.clock.advance(50);
  resumedCommands[key]?.(run);
  const save = run.save();
  await run.release();
  if (!stored.includes(key)) {
    const log = await files.open(key, { wait: false });
    await log.replace(store.logs.get(key)).finally(log.close);
  }
  if (key !== "compacted") write(key, save, "saves-2/2");
}
