import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("a refresh", ({ inPage }) => {
  test("leaves `latest` and useResult their values, until there are new ones", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, h, mount, ...harness }) => {
      const { React, settle, useResult, useTask } = harness;
      const { body, end, fail } = createBodies();
      const run = createPlan({ live: true })
        .task("a", body)
        .task("b", { needs: "a", run: body })
        .start();
      await settle();
      await end("a", "a1");
      await end("b", "b1");
      let fallbacks = 0;
      const Fallback = () => ++fallbacks;
      function Part({ name }) {
        const { latest, isRefreshing, lastError } = useTask(run, name);
        return `${useResult(run, name)}/${latest}${isRefreshing ? "…" : ""}${lastError ?? ""} `;
      }
      const parts = ["a", "b"].map((name) => h(Part, { key: name, name }));
      const { text } = await mount(h(React.Suspense, { fallback: h(Fallback) }, parts));
      const refresh = () => void run.task("a").refresh();
      const steps = [];
      for (const act of [
        ...[refresh, () => end("a", "a1")],
        ...[refresh, () => fail("a", "!")],
        ...[refresh, () => end("a", "a2"), () => end("b", "b2")],
      ]) {
        await act();
        await settle();
        steps.push(text().trim());
      }
      return { steps, fallbacks };
    });
    expect(seen).toEqual({
      steps: [
        ...["a1/a1… b1/b1", "a1/a1 b1/b1"],
        ...["a1/a1… b1/b1", "a1/a1! b1/b1"],
        ...["a1/a1…! b1/b1", "a2/a2 b1/b1…", "a2/a2 b2/b2"],
      ],
      fallbacks: 0,
    });
  });

  test("does not carry `latest` over to a new input", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, ...harness }) => {
      const { React, settle, usePlan, useTask } = harness;
      const { body, end } = createBodies();
      const plan = createPlan({ live: true }).task("a", body).task("b", { needs: "a", run: body });
      const commits = new Set();
      function useLog({ input }) {
        const { run } = usePlan(plan, { input });
        const { latest, isRefreshing } = useTask(run, "b") ?? {};
        React.useLayoutEffect(
          () => void (run && commits.add(`${input} ${latest} ${isRefreshing}`)),
        );
        return run;
      }
      const { now, render } = await mountHook(useLog, { props: { input: 1 } });
      await end("a", 1);
      await end("b", "old");
      now().task("a").refresh();
      await settle();
      await end("a", 2);
      await render({ input: 2 });
      return [...commits];
    });
    expect(seen).toEqual(["1 undefined false", "1 old false", "1 old true", "2 undefined false"]);
  });
});
