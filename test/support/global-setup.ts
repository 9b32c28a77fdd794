import { PROGRAMS, provideProgram } from "./programs.js";
import { serveShared } from "./shared.js";

export default async function setup() {
  const skips = Object.keys(PROGRAMS).map(provideProgram).filter(Boolean);
  const warn = () => {
    for (const skip of skips) console.error(`\n${"!".repeat(80)}\n${skip}\n${"!".repeat(80)}\n`);
  };
  // Skipped suites are named before the tests, and again after them, where it is seen.
  warn();
  const closeShared = await serveShared();
  return () => closeShared().then(warn);
}
