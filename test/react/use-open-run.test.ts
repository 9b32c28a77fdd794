import { build } from "esbuild";
import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("useOpenRun", ({ inNewPage }) => {
  test.each([false, true])(
    "releases on unmount, and the next mount goes on (StrictMode: %s)",
    async (strict) => {
      const seen = await inNewPage(
        async ({ createBodies, createPlan, mountHook, ...harness }, strict) => {
          const { indexedDbStore, until, useOpenRun } = harness;
          const { body, end, last, log } = createBodies();
          const plan = createPlan().task("a", body);
          const useHook = () => useOpenRun(plan, { store: indexedDbStore("runs"), key: "k" });
          const first = await mountHook(useHook, { strict });
          await until(() => log().length === 1);
          last("a").context.checkpoint(7);
          void first.unmount();
          const second = await mountHook(useHook, { strict });
          await until(() => log().length === 2);
          await end("a", last("a").context.resumeFrom);
          await until(() => second.now().status === "done");
          const statuses = [...new Set(second.renders.map(({ status }) => status))];
          return [
            statuses,
            log(),
            second.now().run.report().results,
            (await first.now().run.done).released,
          ];
        },
        strict,
      );
      expect(seen).toEqual([["opening", "running", "done"], ["a aborted", "a"], { a: 7 }, true]);
    },
  );

  test("waits for another owner, takes over, and stops waiting on unmount", async () => {
    const seen = await inNewPage(async ({ createPlan, indexedDbStore, mountHook, ...harness }) => {
      const { openRun, until, useOpenRun } = harness;
      const plan = createPlan({ open: true });
      const options = { store: indexedDbStore("runs"), key: "k" };
      const owner = await openRun(plan, options);
      await owner.add("a", () => 1).result();
      const gone = await mountHook(() => useOpenRun(plan, options));
      await until(() => gone.now().status === "waiting");
      await gone.unmount();
      const { now, renders } = await mountHook(() => useOpenRun(plan, options));
      await until(() => now().status === "waiting");
      await owner.release();
      await until(() => now().run);
      now().run.pause();
      await until(() => now().status === "paused");
      return [renders.map(({ status }) => status), now().run.report().results, gone.now().status];
    });
    expect(seen).toEqual([["opening", "waiting", "running", "paused"], { a: 1 }, "waiting"]);
  });

  test("shows no run of an old key, and frees that key", async () => {
    const seen = await inNewPage(async ({ createPlan, indexedDbStore, mountHook, ...harness }) => {
      const { openRun, until, useOpenRun } = harness;
      const plan = createPlan({ open: true });
      const store = indexedDbStore("runs");
      const { now, render, renders } = await mountHook(
        ({ id }) => `${id} ${useOpenRun(plan, { store, key: id, input: id }).run?.input}`,
        { props: { id: "a" } },
      );
      await until(() => now() === "a a");
      await render({ id: "b" });
      await until(() => now() === "b b");
      return [[...new Set(renders)], (await openRun(plan, { store, key: "a" })).status];
    });
    expect(seen).toEqual([["a undefined", "a a", "b undefined", "b b"], "running"]);
  });

  test("opens the run again after it has lost its key, but not after a release by hand", async () => {
    const seen = await inNewPage(async ({ createPlan, indexedDbStore, mountHook, ...harness }) => {
      const { until, useOpenRun } = harness;
      const plan = createPlan({ open: true });
      const store = indexedDbStore("runs");
      const { now } = await mountHook(() => useOpenRun(plan, { store, key: "k" }));
      await until(() => now().run);
      const first = now().run;
      await first.stored();
      await navigator.locks.request('planchart:["runs","k"]', { steal: true }, () =>
        until(() => now().status === "waiting"),
      );
      await until(() => now().run);
      const again = [now().run === first, now().status];
      await now().run.release();
      await until(() => now().status === "cancelled");
      return [again, (await navigator.locks.query()).held];
    });
    expect(seen).toEqual([[false, "running"], []]);
  });

  test("gives what kept the run from opening as `error`", async () => {
    const seen = await inNewPage(async ({ createPlan, indexedDbStore, mountHook, ...harness }) => {
      const { until, useOpenRun } = harness;
      const errors = [];
      for (const options of [{ store: indexedDbStore("runs"), create: false }, { store: "runs" }]) {
        const { now } = await mountHook(() => useOpenRun(createPlan(), { key: "k", ...options }));
        await until(() => now().status === "failed");
        errors.push([now().run, now().error.code]);
      }
      return errors;
    });
    expect(seen).toEqual([
      [undefined, "no-value"],
      [undefined, "invalid-plan"],
    ]);
  });
});

/** The files of which a bundle of these imports has any code. */
async function bundledFiles(imports) {
  const { metafile } = await build({
    stdin: { contents: imports, resolveDir: "." },
    bundle: true,
    write: false,
    metafile: true,
    format: "esm",
    external: ["react"],
  });
  const { inputs } = Object.values(metafile.outputs)[0];
  return Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0);
}

test("a dashboard's bundle has no `openRun` and no store", async () => {
  const isForStoring = (file) =>
    /src.persist|storing|run-opener|node_modules.(idb|devalue)/.test(file);
  const dashboard = await bundledFiles(`export { createPlan } from "planchart";
    export { usePlan, useProgress, useResult, useTask, useTaskNames, useTopic } from "planchart/react";`);
  expect(dashboard).toContain("src/react/use-plan.ts");
  expect(dashboard.filter(isForStoring)).toEqual([]);

  const opening = await bundledFiles(`export { useOpenRun } from "planchart/react";`);
  expect(opening).toContain("src/persist/open-run/open-run.ts");
  expect(opening.filter((file) => /indexed-db|node_modules.idb/.test(file))).toEqual([]);
});
