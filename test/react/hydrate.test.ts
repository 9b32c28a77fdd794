import { expect, test } from "vitest";
import { describeEachReact } from "./versions.js";

/** Takes a page through a server's saves, as a router does, and tells what it showed and fetched. */
async function visit(harness, { strict, inTransition }) {
  const { createPlan, dehydrate, h, mount, React, settle, until, usePlan, useResult } = harness;
  let [version, now, isServer, isDown] = [1, 0, false, false];
  const calls = [];
  const logged = (body) => async (context) => {
    if (!isServer) calls.push(context.name);
    return body(context);
  };
  const plan = createPlan({ live: true })
    .task(
      "orders",
      logged(({ input }) =>
        isServer && isDown ? Promise.reject("down") : { of: `${input.id} v${version}` },
      ),
    )
    .task(
      "search",
      logged(({ input }) => ({ of: input.query })),
    );
  async function serve(id) {
    isServer = true;
    const clock = { now: () => now++, setTimeout() {}, clearTimeout() {} };
    const run = plan.start({ input: { id, query: "-" }, clock });
    await run.settled();
    isServer = false;
    return { id, save: JSON.parse(JSON.stringify(dehydrate(run))) };
  }
  const [commits, runs, starts] = [new Set(), new Set(), new Set()];
  function Parts({ id, run }) {
    const line = `${id}: ${useResult(run, "orders").of} ${useResult(run, "search").of}`;
    React.useLayoutEffect(() => void commits.add(line));
    return line;
  }
  let change;
  function Page(first) {
    const [{ id, save, query }, setProps] = React.useState({ ...first, query: "-" });
    change = (props) => setProps((old) => ({ ...old, ...props }));
    const { run, start } = usePlan(plan, { input: { id, query }, hydrate: save });
    React.useEffect(() => void (runs.add(run) && starts.add(start)));
    return h(React.Suspense, { fallback: "wait" }, h(Parts, { id, run }));
  }
  const { text } = await mount(h(Page, await serve("ada")), { strict });
  const fetched = [];
  async function go(props, expected) {
    if (inTransition) React.startTransition(() => change(props));
    else change(props);
    await until(() => text() === expected);
    // The text is there before the effects of its commit have run.
    await settle();
    fetched.push(calls.splice(0).join());
  }
  version = 2;
  const refreshed = await serve("ada");
  await go(refreshed, "ada: ada v2 -");
  await go(structuredClone(refreshed), "ada: ada v2 -");
  await go(await serve("bo"), "bo: bo v2 -");
  await go({ query: "tea" }, "bo: bo v2 tea");
  await go(await serve("cy"), "cy: cy v2 tea");
  isDown = true;
  await go(await serve("di"), "di: di v2 tea");
  const statuses = [...runs].map(({ status }) => status);
  return { commits: [...commits], fetched, statuses, starts: starts.size };
}

describeEachReact("a newer `hydrate`", ({ inPage }) => {
  test.each([
    { strict: false, inTransition: false },
    { strict: true, inTransition: false },
    { strict: true, inTransition: true },
  ])("is taken up, and only what it lacks is fetched (%o)", async (options) => {
    expect(await inPage(visit, options)).toEqual({
      commits: [
        ...["ada: ada v1 -", "ada: ada v2 -", "bo: bo v2 -", "bo: bo v2 tea"],
        ...["cy: cy v2 tea", "di: di v2 tea"],
      ],
      fetched: ["", "", "", "search", "search", "orders,search"],
      statuses: [...Array(4).fill("cancelled"), "running"],
      starts: 1,
    });
  });

  test("undoes nothing of the run that it replaces, and may come after a mount with none", async () => {
    const seen = await inPage(async ({ createPlan, dehydrate, mountHook, usePlan }) => {
      const log = [];
      const plan = createPlan({ live: true }).task("a", {
        run: () => log.push("call"),
        undo: () => log.push("undo"),
      });
      const { now, render } = await mountHook((given) => ({ ...usePlan(plan, given) }));
      const served = plan.start();
      await served.settled();
      await render({ hydrate: dehydrate(served) });
      await render({});
      return [now().results, now().status, log];
    });
    expect(seen).toEqual([{ a: 2 }, "running", ["call", "call"]]);
  });
});
