import { describe, expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("@xstate/react", ({ inPage }) => {
  describe.each([false, true])("in StrictMode: %s", (strict) => {
    test("useMachine takes input and commands, and unmounting cancels", async () => {
      const seen = await inPage(async (harness, strict) => {
        const { createBodies, createPlan, mountHook, runOf, settle, useMachine } = harness;
        const { body, log } = createBodies();
        const plan = createPlan().task("a", body);
        const hook = await mountHook(() => useMachine(plan.machine, { input: 1 }), { strict });
        const [snapshot, send, actor] = hook.now();
        const statuses = [];
        runOf(actor).on("plan", ({ status }) => statuses.push(status));
        send({ type: "pause" });
        await settle();
        const shown = [snapshot.value, hook.now()[0].value];
        await hook.unmount();
        return { shown, statuses, last: (await runOf(actor).done).status, log: log() };
      }, strict);
      expect(seen).toEqual({
        shown: ["running", "paused"],
        statuses: ["paused", "cancelled"],
        last: "cancelled",
        log: ["a(1) aborted"],
      });
    });

    test("useSelector follows a task's actor from the first render", async () => {
      const seen = await inPage(async (harness, strict) => {
        const { createBodies, createPlan, mountHook, runOf, useActorRef, useSelector } = harness;
        const { body, end, log, progress } = createBodies();
        const plan = createPlan().task("a", body);
        const { renders } = await mountHook(
          () => {
            const { actor } = runOf(useActorRef(plan.machine)).task("a");
            return useSelector(actor, (it) => `${it.matches("running")} ${it.context.progress}`);
          },
          { strict },
        );
        await progress("a", 0.5);
        await end("a");
        return [[...new Set(renders)], log()];
      }, strict);
      expect(seen).toEqual([["false 0", "true 0", "true 0.5", "false 1"], ["a"]]);
    });

    test("the hooks follow a plan that a machine invokes", async () => {
      const seen = await inPage(async (harness, strict) => {
        const { createBodies, createPlan, mountHook, runOf, setup, useMachine, useTask } = harness;
        const { body, end, log, progress } = createBodies();
        const parent = setup({}).createMachine({
          initial: "busy",
          states: {
            busy: {
              invoke: { id: "a", src: createPlan().task("a", body).machine, onDone: "over" },
            },
            over: {},
          },
        });
        const { now } = await mountHook(
          () => {
            const [{ value, children }] = useMachine(parent);
            return [value, useTask(children.a && runOf(children.a), "a")?.progress];
          },
          { strict },
        );
        await progress("a", 0.5);
        const before = now();
        await end("a");
        return [before, now(), log()];
      }, strict);
      expect(seen).toEqual([["busy", 0.5], ["over", undefined], ["a"]]);
    });
  });
});
