import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

describeEachReact("usePlan", ({ inPage, major, problems }) => {
  test("the page has that React", async () => {
    expect(await inPage(({ React }) => React.version)).toMatch(new RegExp(`^${major}\\.`));
  });

  test("starts on mount, and shows the status, the results and the errors", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, usePlan }) => {
      const { body, end, fail } = createBodies();
      const plan = createPlan().task("a", body).task("b", { needs: "a", run: body });
      const { renders } = await mountHook(() => ({ ...usePlan(plan) }));
      await end("a", 0);
      await fail("b", "broken");
      return renders.map(({ run, status, results, errors }) => [!!run, status, results, errors]);
    });
    expect(seen).toEqual([
      [false, "idle", {}, {}],
      [true, "running", {}, {}],
      [true, "running", { a: 0 }, {}],
      [true, "failed", { a: 0 }, { b: "broken" }],
    ]);
  });

  test("follows a pause, and keeps the identity of what has not changed", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, end } = createBodies();
      const plan = createPlan().task("a", body).task("b", body);
      const { now } = await mountHook(() => ({ ...usePlan(plan) }));
      await end("a", 1);
      const before = now();
      before.run.pause();
      await settle();
      return [now().status, Object.keys(before).filter((key) => before[key] !== now()[key])];
    });
    expect(seen).toEqual(["paused", ["status"]]);
  });

  test("manual waits for start, which may be a click handler, and so may cancel", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, h, mount, settle, usePlan }) => {
      const { body, last, log } = createBodies();
      const plan = createPlan().task("a", body);
      function Page() {
        const { status, start, cancel } = usePlan(plan, { manual: true, input: 1 });
        const onClick = status === "running" ? cancel : start;
        return h("button", { type: "button", onClick }, status);
      }
      const { container, text } = await mount(h(Page));
      const steps = [[text(), log()]];
      for (const _ of [1, 2]) {
        container.firstChild.click();
        await settle();
        steps.push([text(), log()]);
      }
      return { steps, cause: last("a").signal.reason.cause };
    });
    expect(seen.steps).toEqual([
      ["idle", []],
      ["running", ["a(1)"]],
      ["cancelled", ["a(1) aborted"]],
    ]);
    expect(seen.cause).toBeUndefined();
  });

  test("starts once when manual is turned off, and turning it on cancels nothing", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, usePlan }) => {
      const { body, log } = createBodies();
      const plan = createPlan().task("a", body);
      const hook = await mountHook((given) => usePlan(plan, given), { props: { manual: true } });
      const steps = [log()];
      for (const manual of [false, true, false]) {
        await hook.render({ manual });
        steps.push(log());
      }
      return steps;
    });
    expect(seen).toEqual([[], ["a"], ["a"], ["a"]]);
  });

  test("cancel passes its reason on, lets cleanup tasks run, and gives the report", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, end, last } = createBodies();
      const plan = createPlan()
        .task("a", body)
        .task("tidy", { after: "a", cleanup: true, run: body });
      const { now } = await mountHook(() => usePlan(plan, { manual: true }));
      const early = await now().cancel();
      now().start();
      await settle();
      const ending = now().cancel("enough");
      await settle();
      const meanwhile = now().status;
      await end("tidy", "tidied");
      const { status, results } = await ending;
      return [early, last("a").signal.reason.cause, meanwhile, now().status, status, results];
    });
    const results = { tidy: "tidied" };
    expect(seen).toEqual([undefined, "enough", "stopping", "cancelled", "cancelled", results]);
  });

  test("unmounting aborts every body, and leaves no timer", async () => {
    const seen = await inPage(async (harness) => {
      const { createBodies, createPlan, mountHook, usePlan } = harness;
      const { body, log } = createBodies();
      const timers = new Set();
      const clock = {
        setTimeout: (call) => timers.add(call) && call,
        clearTimeout: (call) => timers.delete(call),
      };
      const plan = createPlan()
        .task("a", { timeout: 1000, run: body })
        .task("b", { needs: "a", run: body })
        .task("tidy", { after: "a", cleanup: true, run: body });
      const { now, unmount } = await mountHook(() => usePlan(plan, { clock }));
      const before = timers.size;
      await unmount();
      return [(await now().run.done).status, log(), before, timers.size];
    });
    expect(seen).toEqual(["cancelled", ["a aborted"], 1, 0]);
  });

  test("a start after the unmount calls no body", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, usePlan }) => {
      const { body, log } = createBodies();
      const plan = createPlan().task("a", body);
      const { now, unmount } = await mountHook(() => usePlan(plan, { manual: true }));
      await unmount();
      return [(await now().start().done).status, log()];
    });
    expect(seen).toEqual(["cancelled", []]);
  });

  test.each(["useEffect", "useLayoutEffect"])("a start from %s is kept", async (effect) => {
    const seen = await inPage(async (harness, effect) => {
      const { createBodies, createPlan, mountHook, React, usePlan } = harness;
      const { body, log } = createBodies();
      const plan = createPlan().task("a", body);
      const { now } = await mountHook(() => {
        const { start, status } = usePlan(plan, { manual: true });
        React[effect](() => void start(), [start]);
        return status;
      });
      return [now(), log()];
    }, effect);
    expect(seen).toEqual(["running", ["a"]]);
  });

  test("start supersedes: the old run is cancelled, and no more of it is shown", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, end, log } = createBodies();
      const plan = createPlan()
        .task("a", body)
        .task("b", body)
        .task("tidy", { after: "b", cleanup: true, run: body });
      const { now, renders } = await mountHook(() => ({ ...usePlan(plan, { input: 1 }) }));
      await end("a", "old");
      const old = now().run;
      const run = now().start({ input: 2 });
      renders.length = 0;
      await settle();
      await end("tidy", "old");
      await end("a", "new");
      return {
        old: (await old.done).status,
        log: log().sort(),
        shown: renders.map((it) => [it.run === run, it.status, it.results]),
      };
    });
    expect(seen).toEqual({
      old: "cancelled",
      log: ["a(1)", "a(2)", "b(1) aborted", "b(2)", "tidy(1)"],
      shown: [
        [true, "running", {}],
        [true, "running", { a: "new" }],
      ],
    });
  });

  test("unmounting also stops a superseded run that is still cleaning up", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, log } = createBodies();
      const plan = createPlan()
        .task("a", body)
        .task("tidy", { after: "a", cleanup: true, run: body });
      const { now, unmount } = await mountHook(() => usePlan(plan, { input: 1 }));
      now().start({ input: 2 });
      await settle();
      await unmount();
      return log().sort();
    });
    expect(seen).toEqual(["a(1) aborted", "a(2) aborted", "tidy(1) aborted"]);
  });

  test("a new plan or input restarts nothing, and is used by the next start", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, log } = createBodies();
      const { now, render } = await mountHook(
        ({ name, input }) => usePlan(createPlan().task(name, body), { input }),
        { props: { name: "a", input: 1 } },
      );
      const { start } = now();
      await render({ name: "b", input: 2 });
      const before = log();
      start();
      await settle();
      return [before, log()];
    });
    expect(seen).toEqual([["a(1)"], ["a(1) aborted", "b(2)"]]);
  });

  test("restores a save, which gives way to an input that is given to start", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, end, log } = createBodies();
      const plan = createPlan().task("a", body).task("b", { needs: "a", run: body });
      const first = await mountHook(() => usePlan(plan, { input: 1 }));
      await end("a", "kept");
      const restore = first.now().run.save();
      const { now } = await mountHook(() => usePlan(plan, { restore }));
      const { results } = now();
      now().start({ input: 2 });
      await settle();
      return [results, log().slice(2)];
    });
    expect(seen).toEqual([{ a: "kept" }, ["b(1) aborted", "a(2)"]]);
  });

  test("a save to resume gives way too", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, log } = createBodies();
      const plan = createPlan().task("a", body);
      const first = await mountHook(() => usePlan(plan, { input: 1 }));
      const resume = first.now().run.save();
      const { now } = await mountHook(() => usePlan(plan, { resume, renamed: {} }));
      now().start({ input: 2 });
      await settle();
      return log().slice(1);
    });
    expect(seen).toEqual(["a(1) aborted", "a(2)"]);
  });

  test("results that are first read late are up to date, and are followed from then", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, end } = createBodies();
      const plan = createPlan().task("a", body).task("b", body).task("c", body);
      const { now, renders } = await mountHook(() => usePlan(plan));
      const mounted = renders.length;
      await end("a", 1);
      const unread = renders.length - mounted;
      const late = now().results;
      await settle();
      await end("b", 2);
      return [unread, late, renders.slice(mounted).length, now().results];
    });
    expect(seen).toEqual([0, { a: 1 }, 2, { a: 1, b: 2 }]);
  });

  test("a refused start throws, and the previous run goes on", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, mountHook, settle, usePlan }) => {
      const { body, log } = createBodies();
      const plan = createPlan().task("a", body);
      const { now } = await mountHook(() => usePlan(plan));
      const messages = ["42", [], { inptu: 1 }].map((given) => {
        try {
          return now().start(given);
        } catch (error) {
          return error.message;
        }
      });
      await settle();
      return [messages, now().status, log()];
    });
    const messages = [
      '`start` takes an object of options, but got "42".',
      "`start` takes an object of options, but got a list.",
      expect.stringMatching(/inptu.*input/),
    ];
    expect(seen).toEqual([messages, "running", ["a"]]);
  });

  test("a bad plan reaches the error boundary", async () => {
    const text = await inPage(async ({ createPlan, h, mount, React, usePlan }) => {
      class Boundary extends React.Component {
        state = {};
        static getDerivedStateFromError = ({ code }) => ({ code });
        render = () => this.state.code ?? this.props.children;
      }
      const plan = createPlan().task("a", { needs: "missing", run: () => 1 });
      const Page = () => usePlan(plan).status;
      return (await mount(h(Boundary, null, h(Page)))).text();
    });
    expect(text).toBe("invalid-plan");
    expect(problems.splice(0).join()).toMatch("missing");
  });

  test("a run goes on while Suspense hides its component", async () => {
    const seen = await inPage(async (harness) => {
      const { createBodies, createPlan, h, mount, React, until, usePlan } = harness;
      const { body, log } = createBodies();
      const plan = createPlan().task("a", body);
      const Page = () => usePlan(plan).status;
      const Never = React.lazy(() => new Promise(() => {}));
      const tree = (other) => h(React.Suspense, { fallback: "wait" }, h(Page), other);
      const { render, text, unmount } = await mount(tree(null));
      await render(tree(h(Never)));
      await until(() => text() === "wait");
      const hidden = log();
      await unmount();
      return [hidden, log()];
    });
    expect(seen).toEqual([["a"], ["a aborted"]]);
  });

  if (major < 19) return;

  test("a hidden Activity stops the run, and starts again only what it cut short", async () => {
    const seen = await inPage(async ({ createBodies, createPlan, h, mount, React, usePlan }) => {
      const { body, end, log } = createBodies();
      const plan = createPlan().task("a", body);
      const Page = () => usePlan(plan).status;
      const tree = (mode) => h(React.Activity, { mode }, h(Page));
      const { render, text } = await mount(tree("visible"));
      const steps = [];
      for (const _ of [1, 2]) {
        await render(tree("hidden"));
        steps.push(log());
        await render(tree("visible"));
        steps.push([text(), log()]);
        await end("a");
      }
      return steps;
    });
    const both = ["a aborted", "a"];
    expect(seen).toEqual([["a aborted"], ["running", both], both, ["done", both]]);
  });

  test("a run that is started in a hidden Activity lasts until the unmount", async () => {
    const seen = await inPage(async (harness) => {
      const { createBodies, createPlan, h, mount, React, settle, usePlan } = harness;
      const { body, log } = createBodies();
      const plan = createPlan().task("a", body);
      let start;
      function Page() {
        start = usePlan(plan, { manual: true }).start;
        return null;
      }
      const { render, unmount } = await mount(h(React.Activity, { mode: "visible" }, h(Page)));
      await render(h(React.Activity, { mode: "hidden" }, h(Page)));
      start();
      await settle();
      const before = log();
      await unmount();
      return [before, log()];
    });
    expect(seen).toEqual([["a"], ["a aborted"]]);
  });
});
