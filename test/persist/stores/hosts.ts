// Each `use…` sets a host up for a suite, and gives a function that makes an empty store for one test.
// That gives a function which starts an owner: `call` runs a method of `owner.ts`, one at a time.
import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, onTestFinished } from "vitest";
import { serveScript } from "../../support/browser.js";
import { launchChromiumWithPageCache } from "../../support/chromium.js";
import { compilePrograms } from "../../support/compile-programs.js";
import { startPgbouncer, startPostgres } from "../../support/postgres.js";
import { temporaryFolder } from "../temporary-folder.js";

export const until = (read) => expect.poll(read, { timeout: 30_000, interval: 20 });

const PROGRAM = "test/persist/stores/owner-program.ts";

function useProcesses() {
  let program;
  beforeAll(async () => {
    const { pathOf, remove } = await compilePrograms([PROGRAM], { withPackages: true });
    program = pathOf(PROGRAM);
    return remove;
  });
  return (settings) => {
    const child = fork(program, [JSON.stringify(settings)], { execArgv: [] });
    const exit = once(child, "exit");
    const kill = async () => void (child.kill("SIGKILL") && (await exit));
    onTestFinished(kill);
    return {
      async call(name, ...args) {
        child.send({ name, args });
        const [{ value, error }] = await once(child, "message");
        if (error) throw new Error(error);
        return value;
      },
      kill,
      freeze: () => child.kill("SIGSTOP"),
      wake: () => child.kill("SIGCONT"),
    };
  };
}

export function useFiles() {
  const start = useProcesses();
  return () => {
    const folder = temporaryFolder();
    return () => start({ folder });
  };
}

export function usePostgres({ pooler = false } = {}) {
  const start = useProcesses();
  let connection;
  let tables = 0;
  beforeAll(async () => {
    const server = await startPostgres();
    const bouncer = pooler ? await startPgbouncer(server.connection) : undefined;
    connection = (bouncer ?? server).connection;
    return () => Promise.resolve(bouncer?.close()).then(server.close);
  });
  return ({ lease } = {}) => {
    const options = { table: `runs_${++tables}`, lease };
    return () => start({ connection, options });
  };
}

/** Playwright loses track of a page that comes back from the cache, so this asks Chromium directly. */
async function startPage(context, url) {
  const page = await context.newPage();
  await page.goto(url);
  const session = await context.newCDPSession(page);
  async function evaluate(expression) {
    const options = { expression, awaitPromise: true, returnByValue: true };
    const { result, exceptionDetails } = await session.send("Runtime.evaluate", options);
    if (exceptionDetails) throw new Error(exceptionDetails.exception.description);
    return result.value;
  }
  return {
    evaluate,
    call: (name, ...args) => evaluate(`owner.${name}(...${JSON.stringify(args)})`),
    kill: () => page.close(),
    /** Follows a link, which puts the page in the back/forward cache. */
    async freeze() {
      await evaluate(`globalThis.isFirst = true; location.href = "/next"`);
      await until(() => evaluate(`!!globalThis.owner && location.pathname`)).toBe("/next");
    },
    async wake() {
      await evaluate("history.back()");
      await until(() => evaluate("globalThis.isFirst")).toBe(true);
    },
  };
}

export function usePages() {
  let browser;
  let site;
  beforeAll(async () => {
    site = await serveScript(fileURLToPath(new URL("owner-page.ts", import.meta.url)));
    browser = await launchChromiumWithPageCache();
    return () => Promise.all([browser.close(), site.close()]);
  });
  return async () => {
    const context = await browser.newContext();
    onTestFinished(() => context.close());
    return () => startPage(context, site.url);
  };
}
