import { PROGRAMS, provideProgram } from "./programs.js";

/** Warns of skipped suites before the tests, and again after them, where it is seen. */
export default function setup() {
  const skips = Object.keys(PROGRAMS).map(provideProgram).filter(Boolean);
  const warn = () => {
    for (const skip of skips) console.error(`\n${"!".repeat(80)}\n${skip}\n${"!".repeat(80)}\n`);
  };
  warn();
  return warn;
}
