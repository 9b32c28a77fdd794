import { describe, expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

/** Mounts a page whose plan has the first names, ends "a", and edits the plan to have the second. */
async function editPlan(harness, { way, strict, before, after }) {
  const { createBodies, createModule, createPlan, h, mount, runOf, settle, setup } = harness;
  const { useMachine, usePlan, useTask, useTaskNames } = harness;
  const { body, end, log } = createBodies();
  const refreshTo = createModule();
  const Task = ({ run, name }) => `${name}:${useTask(run, name)?.state} `;

  function loadModule(names) {
    const plan = createPlan({ tasks: Object.fromEntries(names.map((name) => [name, body])) });
    const parent = setup({ actors: { plan: plan.machine } }).createMachine({
      invoke: { id: "child", src: "plan", input: 1 },
    });
    const useRun = {
      useMachine: () => runOf(useMachine(plan.machine, { input: 1 })[2]),
      invoke: () => runOf(useMachine(parent)[0].children.child),
      usePlan: () => usePlan(plan, { input: 1 }).run,
    }[way];
    return refreshTo(function Page() {
      const run = useRun();
      return useTaskNames(run).map((name) => h(Task, { key: name, run, name }));
    });
  }

  const { text, unmount } = await mount(h(loadModule(before)), { strict });
  await end("a", 1);
  loadModule(after);
  await settle();
  const shown = text().trim();
  const atWork = log().filter((call) => !call.endsWith("aborted"));
  await unmount();
  return { shown, atWork, left: log().filter((call) => !call.endsWith("aborted")) };
}

describeEachReact(
  "Fast Refresh",
  ({ inPage }) => {
    describe.each(["useMachine", "invoke", "usePlan"])("with %s", (way) => {
      test.each([
        { edit: "added", after: ["a", "b", "c"], strict: false },
        { edit: "added", after: ["a", "b", "c"], strict: true },
        { edit: "renamed", after: ["a", "c"], strict: true },
      ])("a task is $edit, and the run starts afresh (StrictMode: $strict)", async (edit) => {
        expect(await inPage(editPlan, { way, before: ["a", "b"], ...edit })).toEqual({
          shown: edit.after.map((name) => `${name}:running`).join(" "),
          atWork: ["a", ...edit.after].map((name) => `${name}(1)`),
          left: ["a(1)"],
        });
      });
    });

    test("an edit of the component alone leaves the run of usePlan as it is", async () => {
      const seen = await inPage(async (harness) => {
        const { createBodies, createModule, createPlan, h, mount, settle, usePlan } = harness;
        const { body, end, log } = createBodies();
        const refreshTo = createModule();
        const plan = createPlan().task("a", body).task("b", body);
        const loadModule = (label) =>
          refreshTo(function Page() {
            return `${label} ${Object.keys(usePlan(plan).results)}`;
          });
        const { text } = await mount(h(loadModule("old")), { strict: true });
        await end("a");
        loadModule("new");
        await settle();
        await end("b");
        return [text(), log()];
      });
      expect(seen).toEqual(["new a,b", ["a", "b"]]);
    });

    test("useResult may ask for a task that the edit brings", async () => {
      const seen = await inPage(async (harness) => {
        const { createModule, createPlan, h, mount, React, until, usePlan, useResult } = harness;
        const refreshTo = createModule();
        const Result = ({ run, name }) => useResult(run, name);
        function loadModule(name) {
          const plan = createPlan().task(name, () => `from ${name}`);
          return refreshTo(function Page() {
            const { run } = usePlan(plan, { live: true });
            return h(React.Suspense, null, h(Result, { run, name }));
          });
        }
        const { text } = await mount(h(loadModule("a")));
        await until(() => text() === "from a");
        loadModule("b");
        await until(() => text() === "from b");
        return text();
      });
      expect(seen).toBe("from b");
    });
  },
  "test/react/refresh-page.ts",
);
