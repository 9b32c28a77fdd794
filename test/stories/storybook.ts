import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { promisify } from "node:util";
import { createApi } from "../../stories/server/api.js";
import { serve } from "../support/browser.js";

const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};

/** Builds the real Storybook into a temporary folder, and serves it and its API on loopback. */
export async function serveStorybook() {
  const folder = await mkdtemp(join(tmpdir(), "planchart-stories-"));
  const remove = () => rm(folder, { recursive: true, force: true });
  const command = ["build", "-c", "stories/.storybook", "-o", folder, "--disable-telemetry"];
  // Vitest sets NODE_ENV to "test", which no user's build has.
  const env = { ...process.env, NODE_ENV: "production" };
  await promisify(execFile)("node_modules/.bin/storybook", command, { env }).catch(
    async (error) => {
      await remove();
      throw new Error(`Storybook did not build.\n${error.stdout}${error.stderr}`);
    },
  );

  async function serveFile(request, response) {
    const file = join(folder, new URL(request.url, server.url).pathname);
    const body = await readFile(file).catch(() => undefined);
    const type = TYPES[extname(file)] ?? "application/octet-stream";
    response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
  }
  const api = createApi();
  const server = await serve((request, response) =>
    api(request, response, () => serveFile(request, response)),
  );
  const { entries } = JSON.parse(await readFile(join(folder, "index.json"), "utf8"));
  return {
    url: server.url,
    entries: Object.values(entries),
    close: () => server.close().then(remove),
  };
}
