import { build } from "esbuild";

/**
 * An esbuild `banner`. With these two, React's development build copies the props of each render
 * and takes a stack for each element, which only the browser's developer tools would show.
 */
export const NO_PROFILER = { js: "console.timeStamp = console.createTask = undefined;" };

/** Bundles a script for a page, in development mode. */
export async function bundleScript(entry, options = {}) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    format: "esm",
    conditions: ["development", "module"],
    define: { "process.env.NODE_ENV": '"development"' },
    banner: NO_PROFILER,
    ...options,
  });
  return outputFiles[0].text;
}
