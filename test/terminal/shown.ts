import { showRun } from "planchart/terminal";
import { afterEach, beforeEach, onTestFinished, vi } from "vitest";
import { createHarness } from "../support/harness.js";
import { createScreen } from "./screen.js";

/** Gives the file's tests a fake frame timer, and an environment with colour. */
export function useFakeFrames() {
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "performance"] });
    vi.stubEnv("TERM", "xterm").stubEnv("NO_COLOR", "").stubEnv("CI", "");
  });
  afterEach(() => void vi.useRealTimers().unstubAllEnvs());
}

/** A stream that writes to a terminal emulator, as a terminal's driver would. */
export function createTerminalStream(columns = 80, rows = 24) {
  const screen = createScreen(columns, rows);
  const stream = {
    isTTY: true,
    columns,
    rows,
    written: "",
    write(text) {
      stream.written += text;
      screen.terminal.write(String(text).replaceAll("\n", "\r\n"));
    },
  };
  return { stream, screen };
}

/** Starts and shows a plan on a virtual clock. `after(ms)` gives the screen that much later. */
export function show(define, { columns = 80, rows = 24, start = {}, ...options } = {}) {
  const harness = createHarness();
  const { stream, screen } = createTerminalStream(columns, rows);
  const run = harness.start(define(harness), start);
  const subscription = showRun(run, { stream, ...options });
  // A run that is still shown keeps its listener on the process, which other test files share.
  onTestFinished(() => subscription.unsubscribe());
  async function after(ms) {
    await harness.clock.advance(ms);
    vi.advanceTimersByTime(160);
    return screen.lines();
  }
  return { ...harness, run, stream, screen, subscription, after };
}

export const numbered = (count, definition) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`t${at}`, definition]));
