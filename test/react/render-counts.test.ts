import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

/** Mounts a list of 1,000 running tasks, and tells what renders at each change of one of them. */
async function countRenders(harness, { readsResults, bySelector }) {
  const { createBodies, createPlan, h, mount, React, settle, until } = harness;
  const { usePlan, useSelector, useTask } = harness;
  const { body, end, fail, log, progress } = createBodies();
  const names = Array.from({ length: 1000 }, (_, at) => `t${at}`);
  const tasks = Object.fromEntries(names.map((name) => [name, body]));
  const plan = createPlan({ tasks, onFailure: "continue" });
  const rendered = [];
  let owner;

  const useRow = bySelector
    ? (run, name) => useSelector(run?.task(name).actor, (it) => it?.context)
    : useTask;
  function PlainRow({ run, name }) {
    rendered.push(name);
    return h("li", null, useRow(run, name)?.progress);
  }
  const Row = readsResults ? React.memo(PlainRow) : PlainRow;
  function List() {
    owner = usePlan(plan);
    rendered.push("list");
    const rows = names.map((name) => h(Row, { key: name, run: owner.run, name }));
    return h("ul", { title: readsResults ? Object.keys(owner.results).join() : "" }, rows);
  }

  const { container } = await mount(h(List));
  await until(() => log().length === names.length);
  const list = container.firstChild;
  const steps = [];
  for (const act of [
    () => progress("t500", 0.5),
    () => end("t7").then(() => until(() => !readsResults || list.title === "t7")),
    () => (readsResults ? undefined : fail("t8", "broken")),
    () => owner.run.task("t999").cancel(),
  ]) {
    rendered.length = 0;
    await act();
    await settle();
    steps.push([...rendered]);
  }
  return { steps, shown: [500, 7, 6].map((at) => list.children[at].textContent) };
}

describeEachReact("with 1,000 tasks", ({ inPage }) => {
  const shown = ["0.5", "1", "0"];

  test.each([
    ["useTask", {}],
    ["useSelector", { bySelector: true }],
  ])("one change renders one row, with %s and no memo", async (_, options) => {
    const steps = [["t500"], ["t7"], ["t8"], ["t999"]];
    expect(await inPage(countRenders, options)).toEqual({ steps, shown });
  });

  test("a list that reads the results renders too, but not its memoised rows", async () => {
    const steps = [["t500"], ["t7", "list"], [], ["t999"]];
    expect(await inPage(countRenders, { readsResults: true })).toEqual({ steps, shown });
  });

  test("a chain that ends as fast as it can shows every result and row", async () => {
    const seen = await inPage(async ({ createPlan, h, mount, React, until, usePlan, useTask }) => {
      const names = Array.from({ length: 1000 }, (_, at) => `t${at}`);
      const plan = names.reduce(
        (plan, name, at) => plan.task(name, { needs: at ? names[at - 1] : [], run: async () => 1 }),
        createPlan(),
      );
      let rowRenders = 0;
      let owner;
      const Row = React.memo(function Row({ run, name }) {
        rowRenders++;
        return useTask(run, name)?.result;
      });
      function List() {
        owner = { ...usePlan(plan) };
        return names.map((name) => h(Row, { key: name, run: owner.run, name }));
      }
      const { text } = await mount(h(List));
      await until(() => owner.status === "done");
      return { text: text(), results: Object.keys(owner.results).length, rowRenders };
    });
    expect(seen).toMatchObject({ text: "1".repeat(1000), results: 1000 });
    // Without a run, and then at most once in each of a task's four states.
    expect(seen.rowRenders).toBeLessThanOrEqual(5000);
  });
});
