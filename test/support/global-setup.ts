import { PROGRAMS, provideProgram } from "./programs.js";
import { serveShared } from "./shared.js";

export default async function setup() {
  // esbuild is written in Go, and by default spends a third of its time on collecting garbage.
  process.env.GOGC ??= "400";
  process.env.GOMEMLIMIT ??= "1GiB";
  // Two projects name this file, and the first to run it serves both.
  if (process.env.SHARED_BY_TESTS) return;
  const skips = Object.keys(PROGRAMS).map(provideProgram).filter(Boolean);
  const warn = () => {
    for (const skip of skips) console.error(`\n${"!".repeat(80)}\n${skip}\n${"!".repeat(80)}\n`);
  };
  // Skipped suites are named before the tests, and again after them, where it is seen.
  warn();
  const closeShared = await serveShared();
  return () => {
    delete process.env.SHARED_BY_TESTS;
    return closeShared().then(warn);
  };
}
