import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

/** Switches from Ada to Bo, and gives what each commit had from one hook, or from `usePlan` itself. */
async function switchAccount(harness, { hook, strict, inTransition }) {
  const { createBodies, createPlan, h, mount, React, until, usePlan } = harness;
  const { body, end, last, log } = createBodies();
  const plan = createPlan({ live: true })
    .task("user", body)
    .task("draft", { needs: "user", out: "drafts", run: async ({ results }) => results.user });
  const read = {
    useTask: (run) => harness.useTask(run, "draft")?.result,
    latest: (run) => harness.useTask(run, "draft")?.latest,
    useResult: (run) => harness.useResult(run, "draft"),
    useTopic: (run) => harness.useTopic(run, "drafts"),
    useProgress: (run) => (harness.useProgress(run).done === 2 ? run.input : undefined),
    results: (_, owner) => owner.results.draft,
  }[hook];
  const [commits, runs] = [new Set(), new Set()];
  function Child({ id, owner }) {
    const value = read(owner.run, owner);
    React.useLayoutEffect(() => void (value && commits.add(`${id} <- ${value}`)));
    return value ?? "wait";
  }
  let show;
  function Page() {
    const [id, setId] = React.useState("ada");
    show = setId;
    const owner = usePlan(plan, { input: id });
    if (owner.run) runs.add(owner.run);
    return h(React.Suspense, { fallback: "wait" }, h(Child, { id, owner }));
  }
  const { text } = await mount(h(Page), { strict });
  await end("user", "ada");
  await until(() => text() === "ada");
  if (inTransition) React.startTransition(() => show("bo"));
  else show("bo");
  await until(() => last("user").input === "bo");
  await end("user", "bo");
  await until(() => text() === "bo");
  return { commits: [...commits], runs: runs.size, log: log() };
}

describeEachReact("a new input", ({ inPage, inNewPage, problems }) => {
  test.each(["useTask", "latest", "useResult", "useTopic", "useProgress", "results"])(
    "is in no commit with an old value from %s",
    async (hook) => {
      const seen = await inPage(
        async (harness, [script, hook]) => {
          const each = [];
          for (const strict of [false, true])
            for (const inTransition of [false, true])
              each.push(
                await new Function(`return ${script}`)()(harness, { hook, strict, inTransition }),
              );
          return each;
        },
        [String(switchAccount), hook],
      );
      const commits = ["ada <- ada", "bo <- bo"];
      expect(seen).toEqual(Array(4).fill({ commits, runs: 1, log: ["user(ada)", "user(bo)"] }));
    },
  );

  test("hides an old error, and nothing of a task that did not read the field", async () => {
    const seen = await inPage(async ({ createPlan, mountHook, React, usePlan, useTask }) => {
      const plan = createPlan({ live: true })
        .task("user", ({ input }) => (input.id === 1 ? Promise.reject("no 1") : input.id))
        .task("theme", ({ input }) => input.theme);
      const commits = new Set();
      const useLog = ({ id }) => {
        const { run, errors, results } = usePlan(plan, { input: { id, theme: "dark" } });
        const [user, theme] = [useTask(run, "user"), useTask(run, "theme")];
        const line = [errors.user, user?.error, results.theme, theme?.state];
        React.useLayoutEffect(() => void (id === 2 && commits.add(line.join())));
      };
      await (await mountHook(useLog, { props: { id: 1 } })).render({ id: 2 });
      return [...commits];
    });
    expect(seen).toEqual([",,dark,done"]);
  });

  test("does not reach the run from a transition that waits for something else", async () => {
    const seen = await inPage(async (harness) => {
      const { createPlan, h, mount, React, settle, usePlan, useTask } = harness;
      const inputs = [];
      const plan = createPlan({ live: true }).task("a", ({ input }) => inputs.push(input) && input);
      const Never = React.lazy(() => new Promise(() => {}));
      let show;
      let type;
      function Child({ run }) {
        const [typed, setTyped] = React.useState("");
        type = setTyped;
        return `${useTask(run, "a")?.result}${typed}`;
      }
      function Page() {
        const [input, setInput] = React.useState(1);
        show = setInput;
        const { run } = usePlan(plan, { input });
        return h(React.Suspense, null, h(Child, { run }), input === 2 && h(Never));
      }
      const { text } = await mount(h(Page));
      React.startTransition(() => show(2));
      await settle();
      type("!");
      await settle();
      return [text(), inputs];
    });
    expect(seen).toEqual(["1!", [1]]);
  });

  test("reaches a useResult that a transition mounts, and is taken back if React drops it", async () => {
    const seen = await inNewPage(async (harness) => {
      const { createBodies, createPlan, h, mount, React, until, usePlan, useResult } = harness;
      const { body, end, last, log } = createBodies();
      const plan = createPlan({ live: true }).task("a", body);
      const Result = ({ run }) => useResult(run, "a");
      // The hook's wait for React to render an update again ends only when the test says so.
      const waits = new Set();
      const { setTimeout, clearTimeout } = window;
      window.setTimeout = (call, ms) =>
        ms === 500 ? waits.add(call) && call : setTimeout(call, ms);
      window.clearTimeout = (timer) => waits.delete(timer) || clearTimeout(timer);
      let show;
      function Page() {
        const [input, setInput] = React.useState(1);
        show = setInput;
        const { run, results } = usePlan(plan, { input });
        const shown = input === 1 ? `first: ${results.a}` : h(Result, { run });
        return h(React.Suspense, { fallback: "wait" }, shown);
      }
      const { text } = await mount(h(Page));
      await end("a", "one");
      React.startTransition(() => show(2));
      await until(() => last("a").input === 2);
      show(1);
      await harness.settle();
      for (const call of waits) call();
      await until(() => last("a").input === 1);
      await end("a", "one");
      const back = text();
      React.startTransition(() => show(3));
      await until(() => last("a").input === 3);
      await end("a", "three");
      await until(() => text() === "three");
      return [back, log(), waits.size];
    });
    expect(seen).toEqual(["first: one", ["a(1)", "a(2) aborted", "a(1)", "a(3)"], 0]);
  });

  test("may be a date written inline, another order of keys, or an object edited in place", async () => {
    const seen = await inPage(async ({ createPlan, mountHook, usePlan, useTask }) => {
      const calls = [];
      const plan = createPlan({ live: true }).task("a", ({ input }) =>
        calls.push(`${input.from.getTime()} ${Object.keys(input.sort)} ${input.form.name}`),
      );
      const form = { name: "Ada" };
      const { render } = await mountHook(
        ({ sort }) => useTask(usePlan(plan, { input: { from: new Date(5), sort, form } }).run, "a"),
        { props: { sort: { a: 1, b: 1 } } },
      );
      await render({ sort: { a: 1, b: 1 } });
      await render({ sort: { b: 1, a: 1 } });
      form.name = "Bo";
      await render({ sort: { b: 1, a: 1 } });
      return calls;
    });
    expect(seen).toEqual(["5 a,b Ada", "5 b,a Ada", "5 b,a Bo"]);
  });

  test.each([false, true])("at every render gets one warning (StrictMode: %s)", async (strict) => {
    await inPage(async ({ createBodies, createPlan, mountHook, usePlan, useTask }, strict) => {
      const { body } = createBodies();
      const plan = createPlan({ live: true }).task("a", (it) => {
        it.input.format();
        return body(it);
      });
      const { render, unmount } = await mountHook(
        () => useTask(usePlan(plan, { input: { id: 1, format: () => "" } }).run, "a"),
        { strict },
      );
      for (let renders = 0; renders < 10; renders++) await render({});
      await unmount();
    }, strict);
    expect(problems.splice(0)).toEqual([
      expect.stringMatching(/"format".*differs at every render/),
    ]);
  });

  test("at every keystroke gets no warning", async () => {
    const seen = await inPage(async ({ createPlan, mountHook, usePlan }) => {
      const plan = createPlan({ live: true }).task("a", ({ input }) => input.query);
      const { now, render } = await mountHook((input) => usePlan(plan, { input }));
      for (let keys = 1; keys <= 15; keys++) await render({ query: "x".repeat(keys) });
      return now().run.report().results.a.length;
    });
    expect([seen, problems]).toEqual([15, []]);
  });

  test("a live run stops when its component is removed while Suspense hides it", async () => {
    const seen = await inPage(async ({ createPlan, h, mount, React, until, usePlan }) => {
      const plan = createPlan({ live: true }).task("a", () => 1);
      let run;
      function Page() {
        run = usePlan(plan).run;
        return null;
      }
      const Never = React.lazy(() => new Promise(() => {}));
      const tree = (other) => h(React.Suspense, { fallback: "wait" }, h(Page), other);
      const { render, text, unmount } = await mount(tree(null));
      await render(tree(h(Never)));
      await until(() => text() === "wait");
      const hidden = run.status;
      await unmount();
      return [hidden, run.status];
    });
    expect(seen).toEqual(["running", "cancelled"]);
  });
});
