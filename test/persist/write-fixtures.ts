// Writes the saves that `test/fixtures/saves` lacks, and never changes one that it has:
//   node --import tsx test/persist/write-fixtures.ts
import { existsSync, writeFileSync } from "node:fs";
import { stringify } from "planchart/persist";
import { createVirtualClock } from "planchart/testing";
import { createActor } from "xstate";
import { commands, parentMachine, plans } from "./saved-plans.js";

// Stacks would hold the paths of whoever runs this.
Error.stackTraceLimit = 0;

function write(name, value) {
  const texts = { txt: stringify(value) };
  if (name !== "rich") texts.json = `${JSON.stringify(value, null, 2)}\n`;
  for (const [extension, text] of Object.entries(texts)) {
    const file = `test/fixtures/saves/1-${name}.${extension}`;
    if (!existsSync(file)) writeFileSync(file, text);
  }
}

/** The bodies of `createStage`, which itself loads only under the test runner. */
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
  const stage = createBodies();
  const run = planOf(stage).start({ input, clock: stage.clock });
  commands[name]?.(run, stage);
  await stage.clock.advance(50);
  write(name, run.save());
}

const stage = createBodies();
const parent = createActor(parentMachine(stage), { input, clock: stage.clock }).start();
await stage.clock.advance(50);
write("parent", parent.getPersistedSnapshot());
