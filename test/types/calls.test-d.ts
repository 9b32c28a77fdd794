import { createPlan, planFromConfig, type TaskCall } from "planchart";
import { openRun } from "planchart/persist";
import { useTask } from "planchart/react";
import { expectTypeOf, test } from "vitest";

const plan = createPlan().task("charge", { run: () => "id", undo() {} });
const run = plan.start();

test("a handle has its task's calls, and the last error", () => {
  const { calls, lastError } = run.task("charge");
  expectTypeOf(calls).toEqualTypeOf<readonly TaskCall[]>();
  expectTypeOf<TaskCall["outcome"]>().toEqualTypeOf<
    "done" | "failed" | "aborted" | "lost" | undefined
  >();
  expectTypeOf<TaskCall["endedAt"]>().toEqualTypeOf<number | undefined>();
  expectTypeOf(lastError).toBeUnknown();
  expectTypeOf(useTask(run, "charge")?.lastError).toBeUnknown();
});

test("undoOnError is a boolean or a test of the error, and changes no result's type", async () => {
  const results = await plan
    .task("always", { run: () => 1, undo() {}, undoOnError: true })
    .task("sometimes", {
      run: () => 2,
      undo() {},
      undoOnError: (error) => error instanceof TypeError,
    })
    .run();
  expectTypeOf(results).toEqualTypeOf<{ charge: string; always: number; sometimes: number }>();
  planFromConfig({ a: { "@undo": () => {}, "@undoOnError": true } }, { load: () => () => 1 });
  // @ts-expect-error it is no code of an error
  plan.task("b", { run: () => 1, undo() {}, undoOnError: "ECONNRESET" });
  // @ts-expect-error the test cannot be async
  plan.task("b", { run: () => 1, undo() {}, undoOnError: async () => true });
});

test("retryUndos goes with `resume` and `openRun`, and maxRestarts with `openRun` alone", () => {
  const store = {} as Parameters<typeof openRun>[1]["store"];
  plan.start({ resume: run.save(), retryUndos: true });
  openRun(plan, { store, key: "k", retryUndos: true, maxRestarts: 3 });
  // @ts-expect-error it is a number
  openRun(plan, { store, key: "k", maxRestarts: true });
  // @ts-expect-error only a store can count crashes
  plan.start({ resume: run.save(), maxRestarts: 3 });
});
