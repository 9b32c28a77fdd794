import { constants } from "node:os";

/** A signal that aborts when the program is asked to stop. It also sets the shell's exit code for that. */
export function watchInterruption(): AbortSignal {
  const controller = new AbortController();
  function interrupt(exitCode: number): void {
    if (controller.signal.aborted) return;
    process.exitCode = exitCode;
    controller.abort();
  }

  // Not `once`: npm forwards the signal that the terminal has already sent, and with no listener
  // left the second would kill the process halfway through its clean-up.
  for (const name of ["SIGINT", "SIGTERM"] as const) {
    process.on(name, () => interrupt(128 + constants.signals[name]));
  }
  // The reader has gone, as with `| head`.
  process.stdout.on("error", () => interrupt(141));
  return controller.signal;
}
