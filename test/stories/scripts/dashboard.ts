import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { LATENCY_MS } from "../../../stories/server/dashboard.js";
import { eventually } from "../screen.js";

const SHARED = ["4 messages", "€1 = $1.09", "8:00 to 18:00"];
const BAKERY = ["€12,480", "37 orders", "3 invoices", ...SHARED];
const FLORIST = ["€3,905", "12 orders", "8 invoices", ...SHARED];
const OF_ACCOUNT = ["balance", "orders", "invoices"];
const DOWN = "The server is down.";

const pathsOf = (account) => OF_ACCOUNT.map((name) => `${account}/${name}`);

async function openDashboard(openStory) {
  const screen = await openStory();
  const { page, cards } = screen;
  const requests = [];
  page.on("request", (request) => {
    const [, path] = request.url().split("/api/");
    if (path) requests.push(path);
  });
  const widgets = cards.getByLabel("Widgets").getByRole("listitem");
  const read = () =>
    widgets.evaluateAll((all) =>
      all.map((widget) => {
        const shown = [...widget.querySelectorAll("p")].find((it) => it.checkVisibility());
        return shown.ariaLabel ?? (shown.querySelector("b") ?? shown).textContent;
      }),
    );
  return {
    ...screen,
    /** The requests since this was last called. */
    requested: () => requests.splice(0),
    reads: (texts) => eventually(read).toEqual(texts),
    /** Waits for what a widget shows, with its note. */
    has: (name, expected) =>
      eventually(() =>
        cards.getByLabel(name, { exact: true }).locator("p:visible").allTextContents(),
      ).toEqual([expect.stringMatching(expected)]),
    press: (name, label) =>
      cards.getByLabel(name, { exact: true }).getByRole("button", { name: label }).click(),
    outage: (isOn) => cards.getByLabel("Server outage").setChecked(isOn),
    /** Keeps requests from the server until the function that this gives is called. */
    async hold(pattern) {
      const { promise, resolve } = withResolvers();
      await page.route(pattern, (route) => promise.then(() => route.fallback()));
      return resolve;
    },
  };
}

function withResolvers() {
  let resolve;
  const promise = new Promise((given) => {
    resolve = given;
  });
  return { promise, resolve };
}

async function signIn(openStory) {
  const screen = await openDashboard(openStory);
  await screen.button("Sign in").click();
  await screen.reads(BAKERY);
  screen.requested();
  return screen;
}

export function dashboard(openStory, problems) {
  /** The browser logs each 503, and React each error that a boundary catches. */
  const dropOutageLogs = () =>
    expect(
      problems
        .splice(0)
        .filter((it) => !/503|The server is down|was cancelled|The above error/.test(it)),
    ).toEqual([]);

  test("signs in, and then loads six widgets, two at a time", async () => {
    const { button, hold, reads, requested, shows } = await openDashboard(openStory);
    const release = await hold("**/api/bakery/*");
    await button("Sign in").click();
    await reads(Array(6).fill("Loading"));
    await shows({ balance: "running", orders: "running", invoices: "ready", hours: "ready" });
    expect(requested()).toEqual(["session", "bakery/balance", "bakery/orders"]);
    release();
    await reads(BAKERY);
    expect(requested()).toEqual(["bakery/invoices", "inbox", "rates", "hours"]);
  });

  test("an account switch makes three requests, and shows nothing of the old account", async () => {
    const { choose, hold, reads, requested } = await signIn(openStory);
    const release = await hold("**/api/florist/*");
    await choose("florist");
    await reads(["Loading", "Loading", "Loading", ...SHARED]);
    release();
    await reads(FLORIST);
    expect(requested()).toEqual(pathsOf("florist"));
  });

  test("a switch back aborts the requests that are on their way", async () => {
    const { page, choose, hold, reads, requested, shows } = await signIn(openStory);
    const aborted = [];
    page.on("requestfailed", (request) => aborted.push(request.url().split("/api/")[1]));
    await hold("**/api/florist/*");
    await choose("florist");
    await shows({ balance: "running", orders: "running" });
    await choose("bakery");
    await reads(BAKERY);
    const cutShort = pathsOf("florist").slice(0, 2);
    expect(requested()).toEqual([...cutShort, ...pathsOf("bakery")]);
    expect(aborted.sort()).toEqual(cutShort);
  });

  test("a refresh that fails leaves the figure, and the next makes one request", async () => {
    const { has, outage, press, reads, requested } = await signIn(openStory);
    await outage(true);
    await press("orders", "Refresh");
    await has("orders", "Not up to date");
    await reads(BAKERY);
    await outage(false);
    expect(requested()).toEqual(["bakery/orders"]);
    await press("orders", "Refresh");
    await has("orders", "check 2");
    expect(requested()).toEqual(["bakery/orders"]);
    dropOutageLogs();
  });

  test("a Retry makes one request, or those of the needs that failed", async () => {
    const { choose, has, outage, press, reads, requested } = await signIn(openStory);
    await outage(true);
    await choose("florist");
    await reads([DOWN, DOWN, DOWN, ...SHARED]);
    await outage(false);
    requested();
    await press("invoices", "Retry");
    await reads([DOWN, DOWN, "8 invoices", ...SHARED]);
    expect(requested()).toEqual(["florist/invoices"]);
    await press("report", "Retry");
    await has("report", "€3,905 from 12 orders");
    await reads(FLORIST);
    expect(requested().sort()).toEqual(["florist/balance", "florist/orders"]);
    dropOutageLogs();
  });

  test("polls a slow server while a comment is typed, with no fallback and no lost key", async () => {
    const { page, cards, has } = await signIn(openStory);
    const aborted = [];
    page.on("requestfailed", (request) => aborted.push(request.url()));
    await has("report", "check 1");
    await page.evaluate(() => {
      window.fallbacks = 0;
      const count = () => (window.fallbacks += document.querySelectorAll(".skeleton").length);
      new MutationObserver(count).observe(document.body, { subtree: true, childList: true });
    });
    await page.route("**/api/bakery/orders", (route) =>
      sleep(LATENCY_MS).then(() => route.fallback()),
    );
    await cards.getByLabel("Poll the orders").check();
    await cards.getByLabel("Comment").focus();
    let typed = "";
    await eventually(async () => {
      await page.keyboard.type("ab");
      typed += "ab";
      return Number(/check (\d+)/.exec(await cards.getByLabel("report").textContent())?.[1]);
    }).toBeGreaterThan(3);
    expect(await cards.getByLabel("Comment").inputValue()).toBe(typed);
    expect([await page.evaluate("fallbacks"), aborted]).toEqual([0, []]);
  });

  test("an order refreshes two widgets, which keep their figures meanwhile", async () => {
    const { button, cards, has, hold, reads, requested } = await signIn(openStory);
    const release = await hold("**/api/bakery/balance");
    await button("Take an order").click();
    await reads(BAKERY.with(1, "38 orders"));
    expect(await cards.getByLabel("balance").getAttribute("aria-busy")).toBe("true");
    expect(await button("Take an order").isDisabled()).toBe(true);
    release();
    await has("report", "€12,500 from 38 orders");
    await eventually(() => button("Take an order").isDisabled()).toBe(false);
    expect(requested()).toEqual(["bakery/orders", "bakery/balance", "bakery/orders"]);
  });

  test("a search is answered while an older one is not, whose late answer is not shown", async () => {
    const { page, cards, hold, requested } = await signIn(openStory);
    const found = () => cards.locator("[data-found]").textContent();
    const release = await hold("**/api/products?query=r");
    await Promise.all([page.waitForRequest(/query=r$/), cards.getByRole("searchbox").fill("r")]);
    await cards.getByRole("searchbox").fill("ro");
    await eventually(found).toBe("rose");
    release();
    await (await page.waitForResponse(/query=r$/)).finished();
    expect(await found()).toBe("rose");
    expect(requested()).toEqual(["products?query=r", "products?query=ro"]);
  });

  test("asks for nothing while it is offline, and then catches up", async () => {
    const { page, choose, reads, requested, says, shows } = await signIn(openStory);
    await page.context().setOffline(true);
    await says("Offline");
    await choose("florist");
    await shows({ balance: "ready", orders: "ready", invoices: "ready" });
    expect(requested()).toEqual([]);
    await page.context().setOffline(false);
    await reads(FLORIST);
    expect(requested()).toEqual(pathsOf("florist"));
  });

  test("an account switch clears the errors of the old account", async () => {
    const { choose, outage, reads } = await signIn(openStory);
    await outage(true);
    await choose("florist");
    await reads([DOWN, DOWN, DOWN, ...SHARED]);
    await outage(false);
    await choose("bakery");
    await reads(BAKERY);
    dropOutageLogs();
  });

  test("a sign-in that fails asks for no widget, and can be tried again", async () => {
    const { button, cards, outage, reads, requested, says } = await openDashboard(openStory);
    await outage(true);
    await button("Sign in").click();
    expect(await cards.getByRole("alert").textContent()).toBe(DOWN);
    expect(requested()).toEqual(["session"]);
    await outage(false);
    await button("Sign in").click();
    await reads(BAKERY);
    await button("Sign out").click();
    await says("Signed out");
    await reads([]);
    dropOutageLogs();
  });
}
