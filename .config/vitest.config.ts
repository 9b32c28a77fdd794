import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { findSlowTests } from "./slow-tests.ts";

const root = new URL("..", import.meta.url);
const { paths } = JSON.parse(readFileSync(new URL("tsconfig.json", root), "utf8")).compilerOptions;

// Tests and stories import the entry points by name, and get the source.
const entryPoints = Object.entries<string[]>(paths).map(([name, [file]]) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(file as string, root)),
}));

const lowestXState = { find: /^xstate$/, replacement: "xstate-lowest" };

const slowFiles = findSlowTests(fileURLToPath(root));
const globalSetup = ["test/support/global-setup.ts"];
const isolated = { name: "isolated", include: slowFiles.isolated, globalSetup };
// The other files share their processes, since loading the source anew takes longer than most of them.
const slow = { name: "slow", include: slowFiles.shared, globalSetup, isolate: false };
const quick = {
  name: "quick",
  include: ["test/**/*.test.{ts,tsx}"],
  exclude: [...slowFiles.isolated, ...slowFiles.shared],
  isolate: false,
};

// The mode "quick" leaves out the slow files. "lowest" does too, on the lowest XState allowed.
export default defineConfig(({ mode }) => ({
  root: fileURLToPath(root),
  resolve: { alias: mode === "lowest" ? [...entryPoints, lowestXState] : entryPoints },
  test: {
    ...(mode === "quick" || mode === "lowest"
      ? quick
      : {
          projects: [isolated, slow, quick].map((test) => ({ extends: true, test })),
        }),
    // An alias reaches only into the packages that Vite loads itself.
    server: { deps: { inline: mode === "lowest" ? [/@xstate\//, /@statelyai\//] : [] } },
    setupFiles: ["test/support/silence.ts"],
    // Vitest would use one of two cores, and many tests wait for a browser or another process.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    // Concurrent tests mostly wait, for a lock to run out or for the next poll.
    maxConcurrency: 10,
    // No test measures time. This only ends one that hangs.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    coverage: { include: ["src", "machines"] },
  },
}));
