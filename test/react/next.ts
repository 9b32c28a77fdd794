// npm run test:next: builds the server guide's files in a real Next.js project, and clicks through it.
// It installs Next.js from the registry into a temporary folder.
import { deepEqual, doesNotMatch, match } from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { manifest, pack } from "../package/pack.js";
import { launchChromium } from "../support/chromium.js";
import { freePort } from "../support/free-port.js";
import { serve } from "../support/serve.js";
import { filesOfGuide } from "./guides.js";

const SECRET = "token-of-the-server";

const NAVIGATION = `"use client";
import Link from "next/link";
import { useRouter } from "next/navigation";
import { useEffect, useState } from "react";

export function Navigation() {
  const router = useRouter();
  const [isHydrated, setHydrated] = useState(false);
  useEffect(() => setHydrated(true), []);
  return (
    <nav>
      {["bo", "down"].map((id) => <Link key={id} href={"/shop/" + id} prefetch={false}>{id}</Link>)}
      <button disabled={!isHydrated} onClick={() => router.refresh()}>Refresh</button>
    </nav>
  );
}`;

const LAYOUT = `import { Navigation } from "./navigation";

export const metadata = { icons: "data:," };

export default function Layout({ children }) {
  return <html lang="en"><body><Navigation />{children}</body></html>;
}`;

const folder = mkdtempSync(join(tmpdir(), "planchart-next-"));
const project = join(folder, "project");
const cleanUps = [() => rmSync(folder, { recursive: true, force: true })];

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** The shop's API. It logs who asks, and fails the server's request for the account "down". */
async function serveApi() {
  const api = { version: 1, fromBrowser: [] };
  const { url, close } = await serve(({ url, headers }, response) => {
    if (headers.origin) api.fromBrowser.push(url);
    const status = url === "/orders/down" && !headers.origin ? 503 : 200;
    response.writeHead(status, { "access-control-allow-origin": "*" });
    response.end(`${url} v${api.version}`);
  });
  cleanUps.push(close);
  return Object.assign(api, { url });
}

function createProject(run) {
  const built = join(folder, "package");
  write(join(built, "package.json"), JSON.stringify({ ...manifest, scripts: {} }));
  execFileSync(process.execPath, [".scripts/build.mjs", join(built, "dist")], { stdio: "inherit" });
  write(join(project, "package.json"), '{ "private": true }');
  write(
    join(project, "next.config.mjs"),
    "export default { typescript: { ignoreBuildErrors: true } };",
  );
  write(join(project, "app/layout.jsx"), LAYOUT);
  write(join(project, "app/navigation.jsx"), NAVIGATION);
  for (const [file, code] of filesOfGuide("server")) {
    const edited = code
      .replace(/(from "\.\/[\w-]+)\.js"/g, '$1"')
      // An HTTP client's error holds the request, with its headers.
      .replace(
        /throw (new Error\(.*\));/,
        `throw Object.assign($1, { token: typeof window === "undefined" && "${SECRET}" });`,
      );
    write(join(project, "app/shop/[id]", file), edited);
  }
  const peers = ["react", "react-dom", "xstate", "@types/react", "@types/node"].map(
    (name) => `${name}@${manifest.devDependencies[name]}`,
  );
  const packages = ["next@16", "typescript@5", ...peers, pack(built, folder)];
  run("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...packages);
}

async function startNext(env) {
  const port = await freePort();
  const command = ["node_modules/next/dist/bin/next", "start", "-H", "127.0.0.1", "-p", port];
  const server = spawn(process.execPath, command, {
    cwd: project,
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(server, "exit");
  cleanUps.push(() => server.kill() && exited);
  await new Promise((resolve, reject) => {
    server.stdout.on("data", (text) => String(text).includes("Ready") && resolve());
    exited.then(() => reject(new Error("Next.js did not start.")));
  });
  return `http://127.0.0.1:${port}`;
}

async function clickThrough(url, api) {
  const browser = await launchChromium();
  cleanUps.push(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  const problems = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (it) => /error|warning/.test(it.type()) && problems.push(it.text()));
  async function step(what, act, text, fetched) {
    await act();
    await page.locator("h1, p").getByText(text, { exact: true }).waitFor();
    deepEqual([api.fromBrowser.splice(0), problems], [fetched, []], what);
    console.log(`ok: ${what}`);
  }
  const refresh = () => {
    api.version++;
    return page.getByRole("button").click();
  };
  const follow = (name) => () => page.getByRole("link", { name }).click();
  const type = () => page.getByLabel("Search").fill("tea");

  await step("the page has its data", () => page.goto(`${url}/shop/ada`), "/orders/ada v1", []);
  await step("router.refresh() is taken up", refresh, "/orders/ada v2", []);
  await step("a keystroke reruns only the search", type, "/search?q=tea v2", ["/search?q=tea"]);
  await step("a refresh keeps what was typed", refresh, "/search?q=tea v3", ["/search?q=tea"]);
  await step("a link fetches nothing again", follow("bo"), "/orders/bo v3", []);
  await step("the page runs what failed", follow("down"), "/orders/down v3", ["/orders/down"]);
}

try {
  const api = await serveApi();
  const env = { ...process.env, NEXT_TELEMETRY_DISABLED: "1", NEXT_PUBLIC_API: api.url };
  const run = (command, ...args) =>
    execFileSync(command, args, { cwd: project, env, stdio: "inherit" });
  createProject(run);
  run(process.execPath, "node_modules/next/dist/bin/next", "build");

  const chunks = join(project, ".next/static");
  const scripts = readdirSync(chunks, { recursive: true })
    .filter((file) => file.endsWith(".js"))
    .map((file) => readFileSync(join(chunks, file), "utf8"))
    .join("\n");
  deepEqual(
    ["`usePlan`", "is open elsewhere"].map((text) => scripts.includes(text)),
    [true, false],
  );
  console.log("ok: the page's scripts have `usePlan`, and no `openRun`");

  const url = await startNext(env);
  match(await (await fetch(`${url}/shop/ada`)).text(), /<h1>\/orders\/ada v1<\/h1>/);
  doesNotMatch(
    await (await fetch(`${url}/shop/down`)).text(),
    new RegExp(`${SECRET}|answered 503`),
  );
  console.log("ok: the server's HTML has the results, and no error");
  await clickThrough(url, api);
} finally {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
}
