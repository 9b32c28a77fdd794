import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("useTask, useTopic and useProgress", ({ inPage }) => {
  test.each([undefined, null])("take %s for a run, and follow a run that changes", async (none) => {
    const seen = await inPage(async (harness, none) => {
      const { createPlan, mountHook, useProgress, useTask, useTopic } = harness;
      const plan = createPlan().task("a", ({ input }) => input);
      const { renders, render } = await mountHook(
        ({ run }) => [useTask(run, "a")?.result, useTopic(run, "a"), useProgress(run).done],
        { props: { run: none } },
      );
      const runs = [plan.start({ input: 1 }), plan.start({ input: 2 })];
      await Promise.all(runs.map((run) => run.done));
      for (const run of [...runs, none]) await render({ run });
      return renders;
    }, none);
    const empty = [undefined, undefined, 0];
    expect(seen).toEqual([empty, [1, 1, 1], [2, 2, 1], empty]);
  });

  test("useTask agrees with the report through progress, a retry and each ending", async () => {
    const steps = await inPage(async (harness) => {
      const { createBodies, createPlan, createVirtualClock, mountHook, settle, useTask } = harness;
      const { body, end, fail, progress } = createBodies();
      const clock = createVirtualClock();
      const run = createPlan()
        .task("a", { retry: { times: 1, delay: 10 }, run: body })
        .task("b", { needs: "a", run: body })
        .task("c", { needs: "b", run: body })
        .start({ clock });
      const { now } = await mountHook(() => ({
        a: useTask(run, "a"),
        b: useTask(run, "b"),
        c: useTask(run, "c"),
      }));
      const steps = [];
      for (const act of [
        () => progress("a", 0.5),
        () => fail("a", "once"),
        () => clock.advance(10),
        () => end("a", false),
        () => fail("b", "broken"),
      ]) {
        await clock.advance(1);
        await act();
        await settle();
        steps.push({ shown: now(), report: run.report() });
      }
      return steps;
    });
    for (const { shown, report } of steps) {
      for (const name of ["a", "b", "c"]) {
        const outcome = { result: report.results[name], error: report.errors[name] };
        expect(shown[name]).toEqual({ ...report.tasks[name], ...outcome });
      }
    }
    const states = steps.map(({ shown }) => shown.a.state);
    expect(states).toEqual(["running", "waiting", "running", "done", "done"]);
    expect(steps[0].shown.a.progress).toBe(0.5);
    expect(steps.at(-1).shown).toMatchObject({
      a: { result: false, attempts: 2 },
      b: { error: "broken" },
      c: { reason: { code: "dependency-failed" } },
    });
  });

  test("useTask keeps the times of a restored task", async () => {
    const seen = await inPage(async ({ createPlan, createVirtualClock, mountHook, useTask }) => {
      const clock = createVirtualClock();
      const plan = createPlan().task("a", () => clock.sleep(5).then(() => "kept"));
      const first = plan.start({ clock });
      await clock.advance(100);
      const run = plan.start({ clock, restore: first.save() });
      return (await mountHook(() => useTask(run, "a"))).now();
    });
    expect(seen).toMatchObject({ state: "done", result: "kept", startedAt: 0, endedAt: 5 });
  });

  test("follow a name that changes, whatever it is, and demand no lazy task", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, ...harness }) => {
      const { useTask, useTopic } = harness;
      const { body, log } = createBodies();
      const run = createPlan({ open: true })
        .task("__proto__", () => 1)
        .task("plan", { lazy: true, run: body })
        .start();
      const { now, render } = await mountHook(
        ({ name }) => [useTask(run, name)?.state, useTopic(run, name)],
        { props: { name: "missing" } },
      );
      const steps = [];
      for (const name of ["__proto__", "constructor", "plan"]) {
        await render({ name });
        steps.push(now());
      }
      return [...steps, log()];
    });
    expect(seen).toEqual([["done", 1], [undefined, undefined], ["waiting", undefined], []]);
  });

  test("find a task, and its topic, that a body adds later", async () => {
    const seen = await inPage(
      async ({ createBodies, createPlan, mountHook, settle, ...harness }) => {
        const { useProgress, useTask, useTopic } = harness;
        const { body, end, last } = createBodies();
        const run = createPlan().task("parent", body).start();
        const { now } = await mountHook(() => [
          useTask(run, "child")?.state,
          useTopic(run, "child"),
          useTopic(run, "news"),
          useProgress(run).total,
        ]);
        const steps = [now()];
        last("parent").context.add("child", { out: "news", run: body });
        await settle();
        last("child").context.publish("news", "early");
        await settle();
        steps.push(now());
        await end("child", "late");
        return [...steps, now()];
      },
    );
    expect(seen).toEqual([
      [undefined, undefined, undefined, 1],
      ["running", undefined, "early", 2],
      ["done", "late", "late", 2],
    ]);
  });

  test("keep a forgotten task's outcome until another task takes its name", async () => {
    const seen = await inPage(
      async ({ createBodies, createPlan, mountHook, settle, ...harness }) => {
        const { useTask, useTopic } = harness;
        const { body, end } = createBodies();
        const run = createPlan({ open: true, keep: 1 }).start();
        const add = (name) => run.add(name, body) && settle();
        const useJob = () => [useTask(run, "job")?.state, useTopic(run, "job")];
        const early = await mountHook(useJob);
        await add("job");
        await end("job", 1);
        const settled = await mountHook(useJob);
        await add("other");
        await end("other");
        const known = Object.keys(run.report().tasks);
        const hooks = [early, settled, await mountHook(useJob)];
        const forgotten = hooks.map(({ now }) => now());
        await add("job");
        const again = hooks.map(({ now }) => now()[0]);
        await end("job", 2);
        return { known, forgotten, again, ended: hooks.map(({ now }) => now()) };
      },
    );
    expect(seen).toEqual({
      known: ["other"],
      forgotten: [
        ["done", 1],
        ["done", 1],
        [undefined, undefined],
      ],
      again: Array(3).fill("running"),
      ended: Array(3).fill(["done", 2]),
    });
  });

  test("useTopic gives the latest value, and renders once for a burst", async () => {
    const seen = await inPage(async ({ createPlan, mountHook, settle, useTopic }) => {
      const topics = { tick: { external: true }, other: { external: true } };
      const run = createPlan({ open: true, topics }).start();
      run.publish("tick", "old");
      run.publish("tick", "latest");
      const { renders } = await mountHook(() => useTopic(run, "tick"));
      for (const value of [3, 2, 1, 0]) run.publish("tick", value);
      await settle();
      run.publish("other", 1);
      run.publish("tick", 0);
      run.closeTopic("tick");
      await settle();
      return renders;
    });
    expect(seen).toEqual(["latest", 0]);
  });

  test("useProgress renders when a figure changes, and not otherwise", async () => {
    const seen = await inPage(
      async ({ createBodies, createPlan, mountHook, settle, ...harness }) => {
        const { useProgress } = harness;
        const { body, end, progress } = createBodies();
        const run = createPlan().task("a", body).task("b", { needs: "a", run: body }).start();
        const { renders } = await mountHook(() => useProgress(run));
        await progress("a", 0.5);
        run.task("b").setPriority(3);
        await settle();
        await end("a");
        await end("b");
        return renders.map(({ done, total, fraction }) => [done, total, fraction].join(" "));
      },
    );
    expect(seen).toEqual(["0 2 0", "0 2 0.25", "1 2 0.5", "2 2 1"]);
  });

  test("show the cancellation when the run's actor is stopped", async () => {
    const seen = await inPage(
      async ({ createBodies, createPlan, mountHook, settle, ...harness }) => {
        const { useProgress, useTask } = harness;
        const run = createPlan().task("a", createBodies().body).start();
        const { now } = await mountHook(() => [
          useTask(run, "a").state,
          useProgress(run).cancelled,
        ]);
        run.actor.stop();
        await settle();
        return now();
      },
    );
    expect(seen).toEqual(["cancelled", 1]);
  });

  test("unmounting leaves no subscription, and does not end a run that is not theirs", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, ...harness }) => {
      const { useProgress, useTask, useTopic } = harness;
      const run = createPlan().task("a", createBodies().body).start();
      const live = new Set();
      for (const [target, method] of [
        [run, "on"],
        [run, "subscribe"],
        [run.actor.system, "inspect"],
      ]) {
        const original = target[method];
        target[method] = (...given) => {
          const subscription = original(...given);
          live.add(subscription);
          return { unsubscribe: () => live.delete(subscription) && subscription.unsubscribe() };
        };
      }
      const { unmount } = await mountHook(
        () => [useTask(run, "a"), useTopic(run, "a"), useTopic(run, "none"), useProgress(run)],
        { strict: true },
      );
      const hadSome = live.size > 0;
      await unmount();
      return [hadSome, live.size, run.status];
    });
    expect(seen).toEqual([true, 0, "running"]);
  });
});
