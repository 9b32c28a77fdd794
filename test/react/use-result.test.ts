import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("useResult", ({ inPage, inNewPage, major, problems }) => {
  /** React logs each error that a boundary catches. */
  const expectCaught = (text) => expect(problems.splice(0).join()).toMatch(text);

  test.each([false, true])(
    "suspends from the first mount, fails, and is retried (StrictMode: %s)",
    async (strict) => {
      const seen = await inPage(async (harness, strict) => {
        const { createBodies, createPlan, h, mount, until, usePlan, Widget } = harness;
        const { body, end, fail, log } = createBodies();
        const plan = createPlan({ live: true }).task("a", body).task("b", body);
        function Page() {
          const { run } = usePlan(plan);
          return [
            h(Widget, { key: "a", run, name: "a" }),
            " ",
            h(Widget, { key: "b", run, name: "b" }),
          ];
        }
        const { container, text } = await mount(h(Page), { strict });
        const steps = [text()];
        for (const act of [
          () => end("b", undefined),
          () => fail("a", new Error("broken")),
          () => container.querySelector("button").click(),
          () => end("a", 0),
        ]) {
          await act();
          await until(() => text() !== steps.at(-1));
          steps.push(text());
        }
        return [steps, log()];
      }, strict);
      expect(seen).toEqual([
        ["wait wait", "wait undefined", "broken undefined", "wait undefined", "0 undefined"],
        ["a", "b", "a"],
      ]);
      expectCaught("broken");
    },
  );

  test("gives a result that is there at once, and suspends again after a rerun", async () => {
    const seen = await inPage(async (harness) => {
      const { createBodies, createPlan, h, mount, settle, until, Widget } = harness;
      const { body, end, progress } = createBodies();
      const run = createPlan({ live: true }).task("a", body).task("b", body).start();
      await settle();
      await end("a", 1);
      const renders = [];
      const { text } = await mount(h(Widget, { run, name: "a", renders }));
      await progress("b", 0.5);
      await end("b");
      run.task("a").rerun();
      await settle();
      const meanwhile = text();
      await end("a", 2);
      await until(() => text() === "2");
      return [meanwhile, renders];
    });
    expect(seen).toEqual(["wait", [1, 2]]);
  });

  test("demands a lazy task, and waits for one that a queue gets and at once forgets", async () => {
    const seen = await inPage(async ({ createPlan, h, mount, until, Widget }) => {
      const run = createPlan({ open: true, keep: 0 })
        .task("lazy", { lazy: true, run: () => "woken" })
        .start();
      const lazy = await mount(h(Widget, { run, name: "lazy" }));
      const added = await mount(h(Widget, { run, name: "job" }));
      const before = added.text();
      run.add("job", () => new Promise((end) => setTimeout(end, 0, "added")));
      await until(() => lazy.text() !== "wait" && added.text() !== "wait");
      return [lazy.text(), before, added.text(), run.has("job")];
    });
    expect(seen).toEqual(["woken", "wait", "added", false]);
  });

  test("throws a cancellation, and a name that no task is left to add", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, h, mount, until, Widget }) => {
      const run = createPlan({ live: true }).task("user", createBodies().body).start();
      const pages = [];
      for (const name of ["user", "usr"]) pages.push(await mount(h(Widget, { run, name })));
      const before = pages.map(({ text }) => text());
      run.task("user").cancel();
      await until(() => pages.every(({ text }) => text() !== "wait"));
      return [...before, ...pages.map(({ text }) => text())];
    });
    expect(seen).toEqual([
      "wait",
      "wait",
      expect.stringMatching(/"user" was cancelled/),
      expect.stringMatching(/"usr".*Did you mean "user"/),
    ]);
    expectCaught("usr");
  });

  test("follows a new start, without the cancellation of the run before it", async () => {
    const seen = await inPage(async (harness) => {
      const { createBodies, createPlan, h, mount, settle, until, usePlan, Widget } = harness;
      const { body, end } = createBodies();
      const plan = createPlan().task("a", body);
      let owner;
      function Page() {
        owner = usePlan(plan, { manual: true });
        return h(Widget, { run: owner.run, name: "a" });
      }
      const { text } = await mount(h(Page));
      for (const _ of [1, 2]) await (owner.start() && settle());
      await end("a", "second");
      await until(() => text() !== "wait");
      return text();
    });
    expect(seen).toBe("second");
  });

  test("says what to do when it keeps the run's owner from mounting", async () => {
    await inNewPage(async ({ createPlan, h, mount, React, usePlan, useResult, Widget }) => {
      const waits = new Set();
      window.setTimeout = (call, ms) => ms >= 1000 && waits.add(call) && call;
      window.clearTimeout = (call) => waits.delete(call);
      const plan = createPlan().task("a", () => new Promise(() => {}));
      const Right = () => h(Widget, { run: usePlan(plan).run, name: "a" });
      const Wrong = () => useResult(usePlan(plan).run, "a");
      for (const Page of [Right, Wrong]) {
        await mount(h(React.Suspense, null, h(Page)), { strict: true });
        for (const call of waits) call();
      }
    });
    await expect.poll(() => problems).toEqual([expect.stringContaining("<Suspense> between")]);
    problems.length = 0;
  });

  if (major < 19) return;

  test("a hidden Activity's run is no error when it is shown again", async () => {
    const seen = await inPage(async (harness) => {
      const { createBodies, createPlan, h, mount, React, until, usePlan, Widget } = harness;
      const { body, end } = createBodies();
      const plan = createPlan().task("a", body);
      const Page = () => h(Widget, { run: usePlan(plan).run, name: "a" });
      const tree = (mode) => h(React.Activity, { mode }, h(Page));
      const { render, text } = await mount(tree("visible"));
      await render(tree("hidden"));
      await render(tree("visible"));
      await end("a", "again");
      await until(() => text() !== "wait");
      return text();
    });
    expect(seen).toBe("again");
  });
});
