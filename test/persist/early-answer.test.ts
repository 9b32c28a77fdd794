import { createPlan } from "planchart";
import { describe, expect, test } from "vitest";
import { launchers } from "../calls/shop.js";
import { createHarness } from "../support/harness.js";

test.each(Object.entries(launchers))(
  "an answer that came before its task began is in time, through %s",
  async (_, launcher) => {
    const { clock, takes, finish } = createHarness();
    const plan = createPlan({ topics: { approved: { external: true } } })
      .task("charge", takes(10))
      .task("approval", {
        needs: "charge",
        in: "approved",
        deadline: 2000,
        run: takes(5, ({ get }) => get("approved")),
      });
    const launch = launcher(clock);
    (await launch(plan)).publish("approved", true);
    await clock.advance(12);
    const late = { ...clock, now: () => clock.now() + 5000 };
    const run = await launch(plan, { clock: late });
    expect((await finish(run)).results.approval).toBe(true);
  },
);

const approvalOf = (takes, work) => ({
  needs: "charge",
  in: "approved",
  deadline: 100,
  run: async (context) => {
    const answer = await context.get("approved");
    return takes(work, () => answer)(context);
  },
});

/** The answer comes at 60 of 100 ms, while a check that a deploy has added takes until 560. */
async function answerDuringCheck(launcher, work) {
  const { clock, takes, finish } = createHarness();
  const base = createPlan({ topics: { approved: { external: true } } });
  const approval = approvalOf(takes, work);
  const launch = launcher(clock);
  await launch(base.task("charge", () => {}).task("approval", approval));
  await clock.advance(60);
  const run = await launch(
    base
      .task("screen", takes(500))
      .task("charge", { needs: "screen", run() {} })
      .task("approval", approval),
  );
  run.publish("approved", true);
  expect(run.wakeAt).toBeUndefined();
  return finish(run);
}

describe.each(Object.entries(launchers))("behind a deploy's check, through %s", (_, launcher) => {
  test("an answered task gets the time that it had left", async () => {
    expect((await answerDuringCheck(launcher, 39)).results.approval).toBe(true);
  });

  test("it gets no more than that", async () => {
    const { errors, tasks } = await answerDuringCheck(launcher, 41);
    expect(errors.approval.code).toBe("timeout");
    expect(tasks.approval.endedAt).toBeGreaterThanOrEqual(600);
  });
});
