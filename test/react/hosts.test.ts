import { describe, expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("values from other hosts", ({ inPage, major }) => {
  test.each(["reactive", "readonly"])(
    "the hooks take a plan and a run from Vue's %s",
    async (wrap) => {
      const seen = await inPage(async (harness, wrap) => {
        const { createBodies, createPlan, mountHook, usePlan, useProgress, useTask, useTopic } =
          harness;
        const { body, end, log } = createBodies();
        const through = (value) => harness[wrap]({ value }).value;
        const plan = through(createPlan().task("a", body).task("b", body));
        const { now, unmount } = await mountHook(() => {
          const run = through(usePlan(plan).run);
          return [useTask(run, "a")?.state, useTopic(run, "a"), useProgress(run).done];
        });
        await end("a", 1);
        const shown = now();
        await unmount();
        return [shown, log()];
      }, wrap);
      expect(seen).toEqual([
        ["done", 1, 1],
        ["a", "b aborted"],
      ]);
    },
  );

  test("an error and a promise from a frame are taken as any other", async () => {
    const seen = await inPage(async ({ createPlan, mountHook, until, usePlan, useTask }) => {
      const frame = document.body.appendChild(document.createElement("iframe")).contentWindow;
      const error = new frame.TypeError("broken");
      const plan = createPlan()
        .task("a", () => frame.Promise.reject(error))
        .task("b", { needs: "a", run: () => 1 });
      const { now } = await mountHook(() => {
        const { run, status, errors } = usePlan(plan, frame.JSON.parse('{ "input": 1 }'));
        return { run, status, errors, a: useTask(run, "a") };
      });
      await until(() => now().status === "failed");
      const { run, errors, a } = now();
      return [errors.a === error, a.error === error, run.explain("a").text];
    });
    expect(seen).toEqual([true, true, expect.stringContaining("broken")]);
  });

  if (major < 19) return;

  describe.each([false, true])("<Activity>, in StrictMode: %s", (strict) => {
    test.each([
      ["an invoked plan goes on", "invoke", ["running running", "done", ["a aborted", "a"]]],
      ["a root plan stays cancelled", "useMachine", ["cancelled", "cancelled", ["a aborted"]]],
    ])("%s when it is shown", async (_, way, expected) => {
      const seen = await inPage(
        async (harness, { strict, way }) => {
          const { createBodies, createPlan, h, mount, React, runOf, setup } = harness;
          const { useMachine, useTask } = harness;
          const { body, end, log } = createBodies();
          const plan = createPlan().task("a", body);
          const parent = setup({}).createMachine({
            initial: "running",
            states: {
              running: { invoke: { id: "child", src: plan.machine, onDone: "done" } },
              done: {},
            },
          });
          function Page() {
            const [snapshot, , root] = useMachine(way === "invoke" ? parent : plan.machine);
            const actor = way === "invoke" ? snapshot.children.child : root;
            const task = useTask(actor && runOf(actor), "a");
            return snapshot.value === "running" ? `running ${task.state}` : snapshot.value;
          }
          const tree = (mode) => h(React.Activity, { mode }, h(Page));
          const { render, text } = await mount(tree("visible"), { strict });
          await render(tree("hidden"));
          const hidden = log();
          await render(tree("visible"));
          const shown = text();
          await end("a");
          return [hidden, shown, text(), log()];
        },
        { strict, way },
      );
      expect(seen).toEqual([["a aborted"], ...expected]);
    });
  });
});
