import { createRequire } from "node:module";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { setImmediate } from "node:timers/promises";
import { compileFunction } from "node:vm";
import { build } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { describeInBrowser, serveScript } from "../support/browser.js";
import { thrownBy } from "../support/harness.js";
import { useTab } from "../support/tab.js";
import { VERSIONS } from "./versions.js";

const NO_RUN = "a run, undefined or null, but got";
const ENTRY = "test/react/server-page.ts";

async function loadInNode(alias) {
  const options = { entryPoints: [ENTRY], alias, bundle: true, write: false };
  const { outputFiles } = await build({ ...options, platform: "node" });
  const module = { exports: {} };
  const load = compileFunction(outputFiles[0].text, ["module", "require"]);
  load(module, createRequire(import.meta.url));
  return module.exports;
}

describe.each(VERSIONS)("server rendering, on React $major", ({ major, alias }) => {
  let app;
  const render = (component) => app.renderToString(app.createElement(component));
  beforeAll(async () => {
    app = await loadInNode(alias);
  });

  test("starts nothing", async () => {
    expect(app.version).toMatch(new RegExp(`^${major}\\.`));
    expect(render(app.Page)).toBe("<p>idle undefined undefined 0</p>");
    expect(render(app.MachinePage)).toBe("running");
    await setImmediate();
    expect([app.calls, app.inspected]).toEqual([[], []]);
  });

  test.each([
    ["usePlan", (plan) => [plan.machine], "a plan, but got another kind of object"],
    ["usePlan", (plan) => [() => plan], "a plan, but got a function"],
    ["usePlan", (plan) => [plan, "42"], 'an object of options, but got "42"'],
    ["usePlan", (plan) => [plan, { manual: 1 }], "true or false as `manual`, but got 1"],
    ["useTask", (plan) => [plan, "a"], `${NO_RUN} a plan (\`usePlan(plan).run\` is a run)`],
    [
      "useTopic",
      () => [Promise.resolve(), "a"],
      `${NO_RUN} a promise (\`plan.start()\` gives a run)`,
    ],
    [
      "useTask",
      () => [{ getSnapshot() {} }, "a"],
      `${NO_RUN} an actor (\`runOf(actor)\` gives a run)`,
    ],
    [
      "useProgress",
      () => [{ run: undefined, start() {} }],
      `${NO_RUN} all that \`usePlan\` returns (its \`run\` is the run)`,
    ],
    ["useTask", () => [undefined], "a string as the name, but got undefined"],
    ["useTopic", () => [undefined, ["a"]], "a string as the name, but got a list"],
    ["useResult", () => [undefined, 1], "a string as the name, but got 1"],
    ["useTaskNames", () => ["run"], `${NO_RUN} "run"`],
    ["useProgress", () => [false], "a run, undefined or null, but got false"],
  ])("%s refuses a wrong argument (%#)", (hook, given, problem) => {
    const error = thrownBy(() => render(() => app.hooks[hook](...given(app.plan))));
    expect(error).toMatchObject({ code: "invalid-plan", message: `\`${hook}\` takes ${problem}.` });
  });

  test("useOpenRun opens nothing, and refuses a signal, which would cancel its run", async () => {
    const opened = [];
    const options = { store: { open: (key) => opened.push(key) }, key: "k" };
    const show = (given) => render(() => app.hooks.useOpenRun(app.plan, given).status);
    expect(show(options)).toBe("opening");
    await setImmediate();
    expect(opened).toEqual([]);
    expect(() => show({ ...options, signal: AbortSignal.abort() })).toThrow("takes no `signal`");
    expect(() => show()).toThrow("`useOpenRun` takes an object of options, but got undefined.");
  });

  const input = { account: "a" };
  const textsOf = (html) =>
    html.replace(/<template.*?<\/template>/gs, "").match(/(?<=>)[^<]+(?=<)/g);

  /** Streams a page to its end. `errors` are those that made React leave a part to the browser. */
  async function stream(component, props) {
    const errors = [];
    const page = new PassThrough();
    const { pipe } = app.renderToPipeableStream(app.createElement(component, props), {
      onAllReady: () => pipe(page),
      onError: (error) => void errors.push(error.message),
    });
    return { html: await text(page), errors };
  }

  /** The save of a run on the server, as it reaches a page. */
  async function saveAfter(name) {
    const run = app.shop.start({ input });
    run.on("task", (it) => it.name === name && it.state === "done" && run.pause());
    await run.task(name).result();
    const save = JSON.parse(JSON.stringify(run.save()));
    await run.cancel();
    app.calls.length = 0;
    return save;
  }

  test("hydrate renders a save's results, and starts nothing", async () => {
    const { html, errors } = await stream(app.Shop, { hydrate: await saveAfter("orders") });
    expect(textsOf(html)).toEqual(["done: user,orders", "Ada done 2", "orders of a done 2"]);
    await setImmediate();
    expect([errors, app.calls, app.inspected]).toEqual([[], [], []]);
  });

  test("useResult waits for a run that the server has started", async () => {
    const { html, errors } = await stream(app.Parts, { run: app.shop.start({ input }) });
    expect([errors, textsOf(html)]).toEqual([[], ["Ada  0", "orders of a  0"]]);
  });

  test("a stream ends, with the fallback, where no run will bring the result", async () => {
    const { html, errors } = await stream(app.Shop, { input });
    expect(textsOf(html)).toEqual(["idle: ", "loading", "loading"]);
    expect(errors[0]).toMatch(/^A server cannot wait for "user".*`hydrate`/);
  });

  test.each(["manual", "restore"])("hydrate is refused beside %s", (option) => {
    const options = { hydrate: {}, [option]: true };
    const { message } = thrownBy(() => render(() => app.hooks.usePlan(app.shop, options)));
    expect(message).toMatch(`both \`hydrate\` and \`${option}\``);
  });

  test("a damaged save is refused", () => {
    expect(thrownBy(() => render(() => app.Shop({ hydrate: {} }))).code).toBe("invalid-save");
  });

  describeInBrowser("hydration", ({ openForSuite, problems }) => {
    const open = useTab(openForSuite);
    let server;
    beforeAll(async () => {
      server = await serveScript(ENTRY, { alias });
      return server.close;
    });

    async function hydrate(props, { isLate = false } = {}) {
      const { html } = await stream(app.Shop, props);
      const page = await open(server.url);
      const client = await page.evaluateHandle('import("/main.js")');
      await client.evaluate(
        ({ createElement, hydrateRoot, Shop }, [html, props]) => {
          const root = Object.assign(document.getElementById("root"), { innerHTML: html });
          window.serverNodes = [...root.querySelectorAll("p")];
          hydrateRoot(root, createElement(Shop, props));
        },
        [html, { ...props, isLate }],
      );
      const eventually = (read) => expect.poll(read, { timeout: 60_000 });
      return {
        page,
        client,
        shows: (...texts) =>
          eventually(() => page.locator("button, p").allTextContents()).toEqual(texts),
        calls: (...names) => eventually(() => client.evaluate((it) => it.calls)).toEqual(names),
        started: () =>
          eventually(() => client.evaluate((it) => it.inspected.length)).toBeGreaterThan(0),
        keptNodes: () => page.evaluate("serverNodes.map((node) => node.isConnected)"),
      };
    }

    test("a page goes on from the save without fetching again, until it is started anew", async () => {
      const { page, client, calls, keptNodes, shows, started } = await hydrate({
        hydrate: await saveAfter("orders"),
        isMemoised: false,
      });
      await started();
      await shows("done: user,orders", "Ada done 2", "orders of a done 2");
      await calls();
      expect(await keptNodes()).toEqual([true, true]);
      const announced = await client.evaluate(({ inspected }) =>
        inspected.filter(({ type }) => type === "@xstate.actor").map((it) => it.actorRef.id),
      );
      expect(announced.sort()).toEqual(["orders", "plan", "user"]);
      await page.getByRole("button").click();
      await calls("user", "orders");
      await shows("done: user,orders", "Ada done 2", "orders of a done 2");
    });

    test("a page runs only what the save lacks", async () => {
      const { calls, shows } = await hydrate({ hydrate: await saveAfter("user") });
      await shows("done: user,orders", "Ada done 2", "orders of a done 2");
      await calls("orders");
      // React tells of the part that the server left to the page.
      expect(problems.splice(0)).toEqual([expect.stringMatching(/server/i)]);
    });

    test("a part that hydrates late still matches, though the live run has moved on", async () => {
      const props = { hydrate: await saveAfter("orders"), live: true, input };
      const { client, keptNodes, shows, started } = await hydrate(props, { isLate: true });
      await started();
      await client.evaluate(({ inspected, runOf }) =>
        runOf(inspected[0].actorRef)
          .add("x", () => 1)
          .result(),
      );
      await client.evaluate(({ loadLate }) => loadLate());
      await shows("running: user,orders,x", "Ada done 3", "orders of a done 3");
      expect(await keptNodes()).toEqual([true, true]);
    });

    test("a live run takes the page's input over the save's", async () => {
      const props = { hydrate: await saveAfter("orders"), live: true, input: { account: "b" } };
      const { shows } = await hydrate(props);
      await shows("running: user,orders", "Ada done 2", "orders of b done 2");
    });

    test("matches the server's page, and then runs the plan once", async () => {
      const page = await open(server.url);
      const client = await page.evaluateHandle('import("/main.js")');
      await client.evaluate(({ createElement, hydrateRoot, Page }, html) => {
        const root = Object.assign(document.getElementById("root"), { innerHTML: html });
        hydrateRoot(root, createElement(Page));
      }, render(app.Page));
      await page.getByText("done done 1 1").waitFor();
      expect(await client.evaluate(({ calls }) => calls)).toEqual(["a"]);
    });
  });
});
