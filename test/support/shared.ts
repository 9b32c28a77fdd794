import { execFile } from "node:child_process";
import {
  copyFileSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { serve } from "./serve.js";

/** What all test files share. Each gives a text, and passes its clean-up to `onClose`. */
const MAKERS = {
  /** The address of the one Chromium. */
  async chromium(onClose) {
    const server = await (await import("./chromium.js")).launchChromiumServer();
    onClose(() => server.close());
    return server.wsEndpoint();
  },

  /** The bundle of a script for a page. */
  async script(_, entry, options) {
    return (await import("./bundle-script.js")).bundleScript(entry, options);
  },

  /** A folder with the built package, in which its dependencies resolve. Tests only read it. */
  async build(onClose) {
    const folder = mkdtempSync(join(tmpdir(), "planchart-build-"));
    onClose(() => rmSync(folder, { recursive: true, force: true }));
    await promisify(execFile)(process.execPath, [".scripts/build.mjs", join(folder, "dist")]);
    for (const file of ["README.md", "LICENSE"]) copyFileSync(file, join(folder, file));
    // Some versions of `npm pack` run `prepare` in spite of `--ignore-scripts`.
    const manifest = { ...JSON.parse(readFileSync("package.json", "utf8")), scripts: {} };
    writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
    symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
    return folder;
  },

  /** The folder in whose `node_modules` are Jest, Bun, workerd and Stately's SDK. */
  async tools() {
    const cwd = resolve(".config/tools");
    const env = { ...process.env, npm_config_engine_strict: "false" };
    await promisify(execFile)(process.execPath, [resolve(".scripts/install.mjs")], { cwd, env });
    return cwd;
  },
};

/** Runs in Vitest's main process, and makes each thing when a test first asks for it with these parameters. */
export async function serveShared() {
  const made = {};
  const cleanUps = [];
  const server = await serve((request, response) => {
    const key = decodeURIComponent(request.url.slice(1));
    const [name, ...parameters] = key.split("\n");
    if (!Object.hasOwn(MAKERS, name)) return response.writeHead(404).end("There is no such thing.");
    made[key] ??= MAKERS[name](
      (cleanUp) => cleanUps.push(cleanUp),
      ...parameters.map((it) => JSON.parse(it)),
    );
    made[key].then(
      (text) => response.end(text),
      (error) => response.writeHead(500).end(`${error.message}\n${error.stdout ?? ""}`),
    );
  });
  // The test files' processes inherit this.
  process.env.SHARED_BY_TESTS = server.url;
  return () => Promise.all([server.close(), ...cleanUps.map((cleanUp) => cleanUp())]);
}

export async function shared(name: keyof typeof MAKERS, ...parameters: unknown[]) {
  const key = [name, ...parameters.map((it) => JSON.stringify(it))].join("\n");
  const response = await fetch(`${process.env.SHARED_BY_TESTS}/${encodeURIComponent(key)}`);
  const text = await response.text();
  if (!response.ok) throw new Error(`The shared ${name} could not be made. ${text}`);
  return text;
}
