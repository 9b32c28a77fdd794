import { readFileSync } from "node:fs";

/** What keeps the licences of the packages in a bundle with it. */
export function licenceBanner(...packages) {
  const notices = packages.map(
    (name) => `${name}:\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`,
  );
  return {
    js: `/*! This file bundles the following, under their licences.\n\n${notices.join("\n")}*/`,
  };
}

/** The esbuild options of a minified bundle for a script tag. */
export const scriptTag = (entry, globalName) => ({
  entryPoints: [entry],
  globalName,
  bundle: true,
  minify: true,
  format: "iife",
  target: "es2022",
  banner: licenceBanner("xstate", "immer"),
});
