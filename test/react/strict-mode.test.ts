import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("StrictMode", ({ inPage }) => {
  test("usePlan runs each body once, with one actor for the plan and for each task", async () => {
    const seen = await inPage(async ({ createBodies, createActorLog, createPlan, ...harness }) => {
      const { mountHook, React, usePlan, useProgress, useTask } = harness;
      const { body, end, log } = createBodies();
      const { inspect, announced } = createActorLog();
      const plan = createPlan().task("a", body).task("b", { needs: "a", run: body });
      let effects = 0;
      const { now } = await mountHook(
        () => {
          React.useEffect(() => void effects++, []);
          const { run, status } = usePlan(plan, { inspect });
          return [status, useTask(run, "b")?.result, useProgress(run).done];
        },
        { strict: true },
      );
      await end("a", 1);
      await end("b", 2);
      return { effects, shown: now(), log: log(), actors: announced() };
    });
    expect(seen).toEqual({
      effects: 2,
      shown: ["done", 2, 2],
      log: ["a", "b"],
      actors: ["a", "b", "plan"],
    });
  });

  test("a start from an effect runs each body once, and a real unmount cancels", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, React, usePlan }) => {
      const { body, log } = createBodies();
      const plan = createPlan().task("a", body).task("tidy", { cleanup: true, run: body });
      const { unmount } = await mountHook(
        () => {
          const { start } = usePlan(plan, { manual: true });
          React.useEffect(() => void start(), [start]);
        },
        { strict: true },
      );
      const before = log();
      await unmount();
      return [before, log()];
    });
    expect(seen).toEqual([
      ["a", "tidy"],
      ["a aborted", "tidy aborted"],
    ]);
  });

  test("useMachine runs each body once, and only one run comes to life", async () => {
    const seen = await inPage(async ({ createBodies, createActorLog, createPlan, ...harness }) => {
      const { mountHook, setup, useMachine } = harness;
      const { body, end, log } = createBodies();
      const plan = createPlan().task("a", body).task("b", { needs: "a", run: body });
      const [actorLog, baseline] = [createActorLog(), createActorLog()];
      const empty = setup({}).createMachine({});
      const { now } = await mountHook(
        () => {
          useMachine(empty, { id: "plan", inspect: baseline.inspect });
          return useMachine(plan.machine, { id: "plan", inspect: actorLog.inspect })[0];
        },
        { strict: true },
      );
      await end("a", 1);
      await end("b", 2);
      const { results } = now().output;
      const roots = baseline.announced();
      return { results, log: log(), started: actorLog.started(), all: actorLog.announced(), roots };
    });
    expect(seen).toMatchObject({
      results: { a: 1, b: 2 },
      log: ["a", "b"],
      started: ["a", "b", "plan"],
    });
    // `@xstate/react` announces, for any machine, the root that StrictMode makes and throws away.
    expect(seen.all).toEqual(["a", "b", ...seen.roots]);
  });

  test("the hooks add no actor to those of useMachine", async () => {
    const seen = await inPage(async ({ createBodies, createActorLog, createPlan, ...harness }) => {
      const { mountHook, runOf, useMachine, useProgress, useTask, useTopic } = harness;
      const { body, end } = createBodies();
      const plan = createPlan().task("a", body);
      const { inspect, announced, started } = createActorLog();
      const { now } = await mountHook(
        () => {
          const run = runOf(useMachine(plan.machine, { id: "plan", inspect })[2]);
          return [useTask(run, "a")?.state, useTopic(run, "a"), useProgress(run).done];
        },
        { strict: true },
      );
      const before = now();
      await end("a", 1);
      return [before, now(), announced().filter((id) => id !== "plan"), started()];
    });
    expect(seen).toEqual([["running", undefined, 0], ["done", 1, 1], ["a"], ["a", "plan"]]);
  });
});
