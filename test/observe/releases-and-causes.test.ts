import { createPlan } from "planchart";
import { logRun } from "planchart/observe";
import { openRun } from "planchart/persist";
import { showRun } from "planchart/terminal";
import { expect, test } from "vitest";
import { createMemoryStore } from "../persist/memory-store.js";
import { createHarness } from "../support/harness.js";

/** The lines that an observer writes, with no times. */
function outputOf(observe, run) {
  const lines = [];
  const write = (text) =>
    lines.push(
      ...text
        .trimEnd()
        .replace(/^\+\S+ /, "")
        .split("\n"),
    );
  observe(run, observe === logRun ? { log: write } : { stream: { write } });
  return lines;
}

async function released(observe, answer) {
  const { clock, takes } = createHarness();
  const plan = createPlan({ id: "order", topics: { approved: { external: true } } })
    .task("charge", { run() {}, undo: takes(1000) })
    .task("approval", { needs: "charge", in: "approved", run: ({ get }) => get("approved") });
  const run = await openRun(plan, { store: createMemoryStore(), key: "A1", clock });
  await clock.advance(1);
  const lines = outputOf(observe, run);
  answer?.(run);
  await clock.advance(1);
  await run.release();
  await run.done;
  return lines;
}

test("the log calls a released run released, and cancels none of its tasks", async () => {
  expect(await released(logRun)).toEqual(['info "order" run released']);
});

test("so does the terminal", async () => {
  expect((await released(showRun)).at(-1)).toMatch(
    /^Run "order" was released after .*: 1\/2 done$/,
  );
});

test.each([logRun, showRun])(
  "an undo that the next owner finishes has not failed",
  async (observe) => {
    const lines = (await released(observe, (run) => void run.cancel())).join("\n");
    expect(lines).toContain('task "approval" cancelled');
    expect(lines).toContain("run released");
    expect(lines).not.toMatch(/undo failed|undo cancelled|could not be undone|run cancelled/);
  },
);

async function failureLines(observe, error) {
  const { start, fails, finish } = createHarness();
  const run = start(createPlan().task("call", fails(1, error)));
  const lines = outputOf(observe, run);
  await finish(run);
  return lines;
}

test("the log and the terminal give the causes of an error", async () => {
  const cause = new Error("connect ECONNREFUSED", { cause: "no route" });
  const error = new TypeError("fetch failed", { cause });
  const text = "TypeError: fetch failed, caused by Error: connect ECONNREFUSED, caused by no route";
  expect(await failureLines(logRun, error)).toContain(
    `error "plan" task "call" failed after 1ms: "${text}"`,
  );
  expect((await failureLines(showRun, error)).at(-1)).toBe(`  call failed: ${text}`);
});

test("they leave out a cause that the message repeats", async () => {
  const cause = new Error("down");
  const error = new Error("The bank is down.", { cause });
  expect((await failureLines(showRun, error)).at(-1)).toBe(
    "  call failed: Error: The bank is down.",
  );
});
