import { spawn } from "@lydell/node-pty";
import { onTestFinished, vi } from "vitest";
import { createScreen } from "./screen.js";

/** Runs Node in a real pseudo-terminal, whose output an emulator draws. */
export function startInTerminal(args, { columns = 80, rows = 24, env = {} } = {}) {
  const { NO_COLOR, FORCE_COLOR, CI, ...inherited } = process.env;
  const screen = createScreen(columns, rows);
  const child = spawn(process.execPath, args, {
    name: "xterm-256color",
    cols: columns,
    rows,
    env: { ...inherited, ...env },
  });
  let output = "";
  let hasEnded = false;
  child.onData((text) => {
    output += text;
    screen.terminal.write(text);
  });
  onTestFinished(() => void (hasEnded || child.kill("SIGKILL")));
  return {
    child,
    screen,
    output: () => output,
    ended: new Promise((resolve) => {
      child.onExit((ending) => {
        hasEnded = true;
        resolve(ending);
      });
    }),
    /** Waits until the screen's lines pass a check, and gives them. */
    shows: (check) =>
      vi.waitFor(async () => {
        const lines = await screen.lines();
        check(lines);
        return lines;
      }, 30_000),
  };
}
