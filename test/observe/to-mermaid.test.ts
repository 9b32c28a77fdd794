import { createPlan } from "planchart";
import { toMermaid } from "planchart/observe";
import { expect, test } from "vitest";
import { createHarness, thrownBy } from "../support/harness.js";
import { definePlan, startMidway } from "./drawn-plan.js";

test("a plan is a flowchart of its tasks and topics", () => {
  expect(toMermaid(definePlan(createHarness()))).toMatchInlineSnapshot(`
    "flowchart LR
      n0["cache<br>optional"]
      n1["fetch<br>uses 1 net"]
      n2["fonts<br>lazy"]
      n3["draw"]
      n4["fan"]
      n5["show"]
      n6["end<br>cleanup"]
      n7(["page"])
      n8(["miss"])
      n9(["clicks<br>external"])
      n0 --> n7
      n0 -->|error| n8
      n8 -->|after| n1
      n1 --> n7
      n7 -.-> n3
      n2 -.-> n3
      n9 -.-> n3
      n3 -->|1 of 2| n5
      n1 -->|1 of 2| n5
      n5 --> n6"
  `);
});

test("a run has its added tasks, and each state in words as well as in colour", async () => {
  const text = toMermaid(await startMidway());
  expect(text).toContain('["cache<br>optional<br>failed"]:::failed');
  expect(text).toContain('["child<br>conditional<br>cancelled"]:::cancelled');
  expect(text).toContain("-.->|adds|");
  expect(text).toContain("classDef running ");
});

test("a forgotten task leaves no loose edge", async () => {
  const { start, finish } = createHarness();
  const plan = createPlan({ keep: 1, tasks: { a() {}, b: { needs: "a", run() {} } } });
  const run = start(plan);
  await finish(run);
  expect(toMermaid(run)).toMatch(
    /^flowchart LR\n {2}n0\["b<br>done"]:::done\n {2}classDef [^\n]+$/,
  );
});

test("it takes only a plan or a run", () => {
  expect(thrownBy(() => toMermaid({ tasks: {} }))).toMatchObject({
    code: "invalid-plan",
    message: "`toMermaid` takes a plan or a run, but got an object.",
  });
});
