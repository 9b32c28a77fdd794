import { build } from "esbuild";
import { onTestFinished } from "vitest";
import { scriptTag } from "../../.scripts/script-tags.mjs";
import { serve } from "./browser.js";

/** Adds an entry's script-tag bundle to an empty page. Gives the page, and the globals that it gained. */
export async function openWithScriptTag(open, entry, globalName) {
  const { outputFiles } = await build({ ...scriptTag(entry, globalName), write: false });
  const server = await serve((_, response) => response.end('<link rel="icon" href="data:,">'));
  onTestFinished(server.close);
  const page = await open(server.url);
  const globals = () => page.evaluate(() => Object.keys(window));
  const before = await globals();
  await page.addScriptTag({ content: outputFiles[0].text });
  return { page, added: (await globals()).filter((name) => !before.includes(name)) };
}
