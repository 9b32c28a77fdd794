import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("a live run", ({ inPage, major }) => {
  test.each([false, true])("usePlan follows its input (StrictMode: %s)", async (strict) => {
    const seen = await inPage(async ({ createPlan, mountHook, usePlan }, strict) => {
      const calls = [];
      const reads =
        (field) =>
        async ({ input }) =>
          calls.push(input[field].id) && input[field].id;
      const plan = createPlan().task("account", reads("account")).task("locale", reads("locale"));
      const { now, render } = await mountHook(
        ({ id }) => ({
          ...usePlan(plan, { live: true, input: { account: { id }, locale: { id: "en" } } }),
        }),
        { props: { id: "a" }, strict },
      );
      const { run } = now();
      for (const id of ["a", "b", "b"]) await render({ id });
      return [now().run === run, now().status, now().results, calls];
    }, strict);
    expect(seen).toEqual([true, "running", { account: "b", locale: "en" }, ["a", "en", "b"]]);
  });

  test("no frame has the new input beside an old result", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, h, mount, usePlan, useTask }) => {
      const { body, end } = createBodies();
      const plan = createPlan({ live: true }).task("a", body);
      function Page({ input }) {
        const { run, results } = usePlan(plan, { input });
        const task = useTask(run, "a");
        return `${input} ${results.a} ${task?.result} ${task?.previous}`;
      }
      const { container, render, text } = await mount(h(Page, { input: 1 }));
      await end("a", "one");
      // A page is painted only between tasks, so this reads it in the task after each change.
      const frames = new Set();
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => frames.add(text());
      const observer = new MutationObserver(() => port2.postMessage(null));
      observer.observe(container, { subtree: true, characterData: true });
      await render(h(Page, { input: 2 }));
      await end("a", "two");
      return [...frames];
    });
    expect(seen).toEqual(["2 undefined undefined one", "2 two two undefined"]);
  });

  test("an input that is given to start stays until the hook's changes", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, log } = createBodies();
      const plan = createPlan({ live: true }).task("a", body);
      const { now, render } = await mountHook((given) => usePlan(plan, given), {
        props: { input: 1 },
      });
      now().start({ input: 2 });
      await settle();
      await render({ input: 1 });
      const kept = now().run.input;
      await render({ input: 3 });
      await now().cancel();
      await render({ input: 4 });
      now().start();
      await settle();
      return [kept, log()];
    });
    expect(seen).toEqual([2, ["a(1) aborted", "a(2) aborted", "a(3) aborted", "a(4)"]]);
  });

  test("the input is followed while a child is suspended", async () => {
    const seen = await inPage(async (harness) => {
      const { createPlan, h, mount, React, until, usePlan, useResult } = harness;
      const inputs = [];
      const plan = createPlan({ live: true }).task("a", ({ input, signal }) => {
        inputs.push(input);
        return input === 2 ? new Promise((end) => signal.addEventListener("abort", end)) : input;
      });
      const Result = ({ run }) => useResult(run, "a");
      function Page({ input }) {
        const { run } = usePlan(plan, { input });
        return h(React.Suspense, { fallback: "wait" }, h(Result, { run }));
      }
      const { render, text } = await mount(h(Page, { input: 1 }));
      await until(() => text() === "1");
      await render(h(Page, { input: 2 }));
      await until(() => text() === "wait");
      await render(h(Page, { input: 3 }));
      await until(() => text() === "3");
      return inputs;
    });
    expect(seen).toEqual([1, 2, 3]);
  });

  test("the hooks follow a rerun and a pause, and no other row renders", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, ...harness }) => {
      const { settle, usePlan, useTask, useTopic } = harness;
      const { body, end, fail, last } = createBodies();
      const plan = createPlan({ live: true })
        .task("a", { out: { log: "log" }, run: body })
        .task("b", body);
      const owner = await mountHook(() => ({ ...usePlan(plan) }));
      const { run } = owner.now();
      const a = await mountHook(() => [
        useTask(run, "a"),
        useTopic(run, "a"),
        useTopic(run, "log"),
      ]);
      const b = await mountHook(() => useTask(run, "b"));
      const steps = [];
      for (const act of [
        () => last("a").context.publish("log", "first") ?? fail("a", "broken"),
        () => run.task("a").rerun(),
        () => end("a", 1),
        () => run.task("a").rerun(),
        () => run.task("a").pause(),
        () => run.task("a").resume(),
        () => end("a", 2),
      ]) {
        await act();
        await settle();
        const [{ state, paused, previous }, result, line] = a.now();
        const { results, errors } = owner.now();
        steps.push(
          JSON.stringify({ state, paused, previous, result, line, ...results, error: errors.a }),
        );
      }
      return [steps.map((step) => JSON.parse(step)), b.renders.length];
    });
    expect(seen).toEqual([
      [
        { state: "failed", line: "first", error: "broken" },
        { state: "running" },
        { state: "done", result: 1, a: 1 },
        { state: "running", previous: 1 },
        { state: "waiting", paused: true, previous: 1 },
        { state: "running", previous: 1 },
        { state: "done", result: 2, a: 2 },
      ],
      1,
    ]);
  });

  test("a hydrated run is live though its server closed it, and takes a child's early command", async () => {
    const seen = await inPage(async ({ createPlan, h, mount, React, until, usePlan }) => {
      const calls = [];
      const body = ({ name }) => calls.push(name);
      const plan = createPlan({ live: true }).task("a", body).task("b", body);
      const served = plan.start();
      served.close();
      await served.done;
      function Child({ run }) {
        React.useEffect(() => run.task("b").rerun(), [run]);
        return null;
      }
      function Page() {
        const { run, status, results } = usePlan(plan, { hydrate: served.save() });
        return [`${status} ${results.a} ${results.b}`, h(Child, { key: 1, run })];
      }
      const { text } = await mount(h(Page));
      await until(() => calls.length > 2);
      return [text(), calls];
    });
    expect(seen).toEqual(["running 1 3", ["a", "b", "b"]]);
  });

  test.runIf(major >= 19)("a hidden Activity keeps a live run that has settled", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, h, mount, React, usePlan }) => {
      const { body, end, log } = createBodies();
      const plan = createPlan({ live: true }).task("a", body);
      let owner;
      function Page({ input }) {
        owner = usePlan(plan, { input });
        return owner.results.a;
      }
      const tree = (mode, input) => h(React.Activity, { mode }, h(Page, { input }));
      const { render, text, unmount } = await mount(tree("visible", 1));
      await end("a", "kept");
      await render(tree("hidden", 1));
      await render(tree("visible", 1));
      const shown = text();
      await render(tree("hidden", 2));
      const hidden = log();
      await render(tree("visible", 2));
      await end("a");
      await render(tree("hidden", 2));
      await unmount();
      return [shown, hidden, log(), owner.run.status];
    });
    expect(seen).toEqual(["kept", ["a(1)"], ["a(1)", "a(2)"], "cancelled"]);
  });

  test("useTaskNames renders only when a task is added or forgotten", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, ...harness }) => {
      const { settle, useTaskNames } = harness;
      const { body, end, progress } = createBodies();
      const run = createPlan({ open: true, keep: 1 }).start();
      const { render, renders } = await mountHook(({ run }) => useTaskNames(run));
      await render({ run });
      for (const name of ["b", "2", "1"]) run.add(name, body);
      await settle();
      await progress("b", 0.5);
      await end("2");
      await end("b");
      return renders;
    });
    expect(seen).toEqual([[], [], ["b", "2", "1"], ["b", "1"]]);
  });

  test("useTopic shows the values of a topic that keeps no history", async () => {
    const seen = await inPage(async ({ createPlan, mountHook, settle, useTopic }) => {
      const run = createPlan({ open: true, topics: { tick: { history: 0 } } }).start();
      const { now } = await mountHook(() => [useTopic(run, "tick"), useTopic(run, "new")]);
      run.publish("tick", 1);
      run.publish("new", 2);
      await settle();
      return now();
    });
    expect(seen).toEqual([1, 2]);
  });
});
