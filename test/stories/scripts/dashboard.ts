import { expect, test } from "vitest";
import { eventually } from "../screen.js";

const SHARED = ["4 messages", "€1 = $1.09", "8:00 to 18:00"];
const BAKERY = ["€12,480", "37 orders", "3 invoices", ...SHARED];
const FLORIST = ["€3,905", "12 orders", "8 invoices", ...SHARED];
const OF_ACCOUNT = ["balance", "orders", "invoices"];
const DOWN = "The server is down.";

const pathsOf = (account) => OF_ACCOUNT.map((name) => `${account}/${name}`);

async function openDashboard(openStory) {
  const screen = await openStory({ inRealTime: true });
  const { page, cards } = screen;
  const requests = [];
  page.on("request", (request) => {
    const [, path] = request.url().split("/api/");
    if (path) requests.push(path);
  });
  const widgets = cards.getByRole("listitem");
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
    press: (name, label) => cards.getByLabel(name).getByRole("button", { name: label }).click(),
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
    expect(problems.splice(0).filter((it) => !/503|The server is down/.test(it))).toEqual([]);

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

  test("a widget fails alone, and its Retry makes one request", async () => {
    const { outage, press, reads, requested } = await signIn(openStory);
    await outage(true);
    await press("orders", "Refresh");
    await reads(BAKERY.with(1, DOWN));
    await outage(false);
    expect(requested()).toEqual(["bakery/orders"]);
    await press("orders", "Retry");
    await reads(BAKERY);
    expect(requested()).toEqual(["bakery/orders"]);
    dropOutageLogs();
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
