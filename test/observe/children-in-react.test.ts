import { expect, test } from "vitest";
import { describeEachReact } from "../react/versions.js";

describeEachReact("a plan's children under @xstate/react", ({ inPage }) => {
  test("are listed after StrictMode's restart, and an unmount still stops a body that is an actor", async () => {
    const seen = await inPage(async (harness) => {
      const { createPlan, mountHook, runOf, settle, setup, useActorRef } = harness;
      const plan = createPlan().task("a", setup({}).createMachine({}));
      const hook = await mountHook(() => useActorRef(plan.machine), { strict: true });
      await settle();
      const actor = hook.now();
      const { children } = actor.getSnapshot();
      const listed = Object.keys(children);
      const { body } = children.a.getSnapshot().children;
      await hook.unmount();
      await runOf(actor).done;
      return { listed, body: body.getSnapshot().status };
    });
    expect(seen).toEqual({ listed: ["a"], body: "stopped" });
  });
});
