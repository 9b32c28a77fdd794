import { execFileSync } from "node:child_process";
import { build } from "esbuild";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { scriptTag } from "../../.scripts/script-tags.mjs";
import { describeInBrowser, serve } from "../support/browser.js";
import { useTab } from "../support/tab.js";
import { compile } from "../types/compile.js";
import { bundle, FOLDER, snippets, writeSnippets } from "./snippets.js";
import { VERSIONS } from "./versions.js";

const HEAD = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">';
const APP = '<main id="root"></main><script src="main.js"></script>';

const reactApp = (file, props = "{ id: '42' }") => `
  import { StrictMode } from "react";
  import { createRoot } from "react-dom/client";
  import App from "./${file}";
  const app = createRoot(root);
  window.show = (props) => app.render(<StrictMode><App {...props} /></StrictMode>);
  window.unmount = () => app.unmount();
  show(${props});`;

/** The snippets that show the same card, each with a script that mounts it. */
const CARDS = [
  ...VERSIONS.map(({ major, alias }) => ({
    name: `@xstate/react on React ${major}`,
    main: reactApp("MachineProfile.tsx"),
    alias,
  })),
  {
    name: "Vue",
    main: `import { createApp } from "vue";
      import App from "./Profile.vue";
      const app = createApp(App, { id: "42" });
      app.mount(root);
      window.unmount = () => app.unmount();`,
  },
  {
    name: "Svelte",
    main: `import { mount, unmount } from "svelte";
      import App from "./Profile.svelte";
      const app = mount(App, { target: root, props: { id: "42" } });
      window.unmount = () => unmount(app);`,
  },
  {
    name: "a custom element",
    main: `import "./profile-card.ts";
      root.innerHTML = '<profile-card user="42"></profile-card>';
      window.unmount = () => root.replaceChildren();`,
  },
];

beforeAll(writeSnippets);

test("the pages have no snippet but those that are tested here", () => {
  expect(snippets.map(({ file }) => file)).toEqual([
    ...["profile.ts", "ProfilePage.tsx", "LiveName.tsx", "Downloads.tsx"],
    ...["Orders.tsx", "render.tsx", "MachineProfile.tsx"],
    ...["Profile.vue", "Profile.svelte", "profile-card.ts", "index.html"],
    ...["limited.ts", "use-user.ts"],
  ]);
});

test("the snippets compile", () => {
  expect(compile("-p", FOLDER)).toEqual({ status: 0, output: "" });
});

test.each([
  [
    "Vue",
    `import { createSSRApp } from "vue";
    import { renderToString } from "vue/server-renderer";
    import App from "./Profile.vue";
    const html = () => renderToString(createSSRApp(App, { id: "42" }));`,
  ],
  [
    "Svelte",
    `import { render } from "svelte/server";
    import App from "./Profile.svelte";
    const html = async () => render(App, { props: { id: "42" } }).body;`,
  ],
])("%s calls no body on a server", async (_, main) => {
  const input = await bundle(
    `${main}
    globalThis.fetch = () => console.log("a body was called");
    html().then(console.log);`,
    { platform: "node" },
  );
  const printed = execFileSync(process.execPath, ["--input-type=commonjs"], { input }).toString();
  expect(printed).toContain('<p role="status">running</p>');
  expect(printed).not.toContain("a body was called");
});

describeInBrowser("the snippets", ({ openForSuite, problems }) => {
  const open = useTab(openForSuite);

  /** Opens a page whose server holds each request for a user until the test answers it. */
  async function visit(files) {
    const requests = [];
    const server = await serve(({ url }, response) => {
      if (url.startsWith("/users/")) return requests.push({ url, response });
      response.setHeader("content-type", url === "/" ? "text/html" : "text/javascript");
      response.end(url === "/" ? HEAD + (files[url] ?? APP) : files[url]);
    });
    onTestFinished(server.close);
    const page = await open(server.url);
    const eventually = (read) => expect.poll(read, { timeout: 60_000 });
    const held = (url) => requests.find((it) => it.url === url && !it.response.closed)?.response;
    const asked = (url) => eventually(() => held(url)).toBeDefined();
    return {
      page,
      asked,
      urls: () => requests.map(({ url }) => url),
      dropped: (url) => eventually(() => held(url)).toBeUndefined(),
      shows: (selector, text) =>
        eventually(() => page.locator(selector).allTextContents()).toEqual([text].flat()),
      click: (name) => page.getByRole("button", { name }).click(),
      fraction: () => page.locator("progress").evaluate(({ value }) => value),
      async answer(url, value, status = 200) {
        await asked(url);
        await new Promise((sent) => held(url).writeHead(status).end(JSON.stringify(value), sent));
      },
    };
  }

  describe.each(CARDS)("$name", ({ main, alias }) => {
    let script;
    beforeAll(async () => {
      script = await bundle(main, { alias });
    });

    test("follows the task and the run to their ends", async () => {
      const { page, answer, shows, urls } = await visit({ "/main.js": script });
      await page.getByText("Loading the user").waitFor();
      await answer("/users/42", { name: "<b>Ada</b>" });
      await page.getByText("Loading the user").waitFor({ state: "hidden" });
      await shows("[role=status]", "running");
      await answer("/users/42/orders", []);
      await shows("[role=status]", "done");
      await shows("h1", "<b>Ada</b>");
      expect(urls()).toEqual(["/users/42", "/users/42/orders"]);
    });

    test.each(["the button", "unmounting"])("%s aborts the request", async (way) => {
      const { page, asked, click, dropped, shows, urls } = await visit({ "/main.js": script });
      await asked("/users/42");
      await (way === "unmounting" ? page.evaluate("unmount()") : click("Cancel"));
      await dropped("/users/42");
      await shows("[role=status]", way === "unmounting" ? [] : "cancelled");
      expect(urls()).toEqual(["/users/42"]);
    });
  });

  describe.each(VERSIONS)("planchart/react on React $major", ({ alias }) => {
    const show = async (...app) => visit({ "/main.js": await bundle(reactApp(...app), { alias }) });

    test("the profile page is cancelled, fails, and loads", async () => {
      const { answer, asked, click, dropped, fraction, shows } = await show("ProfilePage.tsx");
      await asked("/users/42");
      await click("Cancel");
      await shows("[role=status]", "cancelled");
      await dropped("/users/42");

      await click("Reload");
      await answer("/users/42", { name: "Ada" });
      await shows("h1", "Ada");
      expect(await fraction()).toBe(0.5);
      await answer("/users/42/orders", null, 500);
      await shows("[role=alert]", "Error: /users/42/orders answered 500");

      await click("Reload");
      await answer("/users/42", { name: "Ada" });
      await answer("/users/42/orders", ["tea", "ink"]);
      await shows("p", ["done", "2 orders"]);
      expect(problems.splice(0)).toEqual([expect.stringContaining("500")]);
    });

    test("the live name shows nothing of the last id while it loads the next", async () => {
      const { page, answer, asked, shows } = await show("LiveName.tsx");
      await answer("/users/42", { name: "Ada" });
      await shows("h1[aria-busy=false]", "Ada");
      await page.evaluate("show({ id: '7' })");
      await asked("/users/7");
      await shows("h1[aria-busy=true]", "Loading");
      await answer("/users/7", { name: "Grace" });
      await shows("h1[aria-busy=false]", "Grace");
    });

    test("the orders are retried from where they failed", async () => {
      const { page, answer, click, shows, urls } = await show("Orders.tsx");
      await shows("p", "Loading");
      await answer("/users/42", null, 500);
      await click("Retry");
      await answer("/users/42", { name: "Ada" });
      await answer("/users/42/orders", null, 500);
      await click("Retry");
      await answer("/users/42/orders", null, 500);
      await shows("button", "Retry");
      await page.evaluate("show({ id: '7' })");
      await answer("/users/7", { name: "Grace" });
      await answer("/users/7/orders", ["tea"]);
      await shows("p", "1 orders");
      expect(urls().map((url) => url.slice("/users/".length))).toEqual([
        ...["42", "42", "42/orders", "42/orders", "7", "7/orders"],
      ]);
      expect(problems.splice(0).join()).toMatch("500");
    });

    test("a server's orders are not fetched again by the page", async () => {
      const input = await bundle(
        `import { render } from "./render.tsx";
        globalThis.fetch = async (url) => Response.json(url.endsWith("orders") ? [1, 2] : {});
        render("42").then((page) => console.log(JSON.stringify(page)));`,
        { alias, platform: "node" },
      );
      const sent = execFileSync(process.execPath, ["--input-type=commonjs"], { input });
      const main = `import { hydrateRoot } from "react-dom/client";
        import Orders from "./Orders.tsx";
        const { html, props } = ${sent};
        root.innerHTML = html;
        const app = hydrateRoot(root, <Orders {...props} />);
        window.show = (id) => app.render(<Orders {...props} id={id} />);`;
      const { page, asked, shows, urls } = await visit({
        "/main.js": await bundle(main, { alias }),
      });
      expect(JSON.parse(sent).html).toContain("<p>2 orders</p>");
      await page.waitForFunction(() => Object.keys(document.querySelector("p")).length > 0);
      await shows("p", "2 orders");
      await page.evaluate("show('7')");
      await asked("/users/7");
      expect(urls()).toEqual(["/users/7"]);
    });

    test("each download has its row, and the list follows its urls", async () => {
      const urls = [1, 2, 3, 4, 5].map((id) => `/users/${id}`);
      const rows = (...states) => states.map((state, at) => `${urls[at]}: ${state}`);
      const {
        page,
        answer,
        dropped,
        shows,
        urls: requested,
      } = await show("Downloads.tsx", JSON.stringify({ urls }));
      await shows("li", rows("running", "running", "running", "running", "ready"));
      await answer("/users/2", {});
      await shows("li", rows("running", "2 bytes", "running", "running", "running"));

      const change = (urls) => page.evaluate((urls) => window.show({ urls }), urls);
      await change([...urls.slice(1), "/users/6"]);
      await dropped("/users/1");
      await answer("/users/6", "six");
      await change(["/users/1", "/users/2", "/users/6"]);
      await answer("/users/1", 1);
      await shows("li", ["/users/1: 1 bytes", "/users/2: 2 bytes", "/users/6: 5 bytes"]);
      expect(requested().sort()).toEqual(["/users/1", ...urls, "/users/6"]);
    });
  });

  test("TanStack Query fetches two at a time, retries, and gives up a query that leaves", async () => {
    const main = `import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
      import { createRoot } from "react-dom/client";
      import { useUser } from "./use-user.ts";
      const client = new QueryClient({ defaultOptions: { queries: { retryDelay: 0 } } });
      const User = ({ id }) => <li>{useUser(id).data?.name}</li>;
      const app = createRoot(root);
      window.show = (ids) => app.render(
        <QueryClientProvider client={client}>{ids.map((id) => <User key={id} id={id} />)}</QueryClientProvider>,
      );
      show([1, 2, 3, 4]);`;
    const { page, answer, asked, dropped, shows, urls } = await visit({
      "/main.js": await bundle(main),
    });
    await Promise.all([asked("/users/1"), asked("/users/2")]);
    await page.evaluate("show([2, 4])");
    await dropped("/users/1");
    await asked("/users/4");
    await answer("/users/2", null, 500);
    await answer("/users/4", { name: "Grace" });
    await answer("/users/2", { name: "Ada" });
    await shows("li", ["Ada", "Grace"]);
    expect(urls().sort()).toEqual([1, 2, 2, 4].map((id) => `/users/${id}`));
    expect(problems.splice(0)).toEqual([expect.stringContaining("500")]);
  });

  test("the script tag shows progress, and cancels", async () => {
    const { outputFiles } = await build({
      ...scriptTag("src/index.ts", "planchart"),
      write: false,
    });
    const { answer, asked, click, dropped, fraction, shows } = await visit({
      "/": snippets.find(({ file }) => file === "index.html").code,
      "/planchart.min.js": outputFiles[0].text,
    });
    await shows("[role=status]", "running");
    await answer("/users/42", {});
    await asked("/users/42/orders");
    expect(await fraction()).toBe(0.5);
    await click("Cancel");
    await shows("[role=status]", "cancelled");
    await dropped("/users/42/orders");
  });
});
