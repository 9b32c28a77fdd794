import xterm from "@xterm/headless";

/** A real terminal emulator, and what it shows. */
export function createScreen(columns = 80, rows = 24) {
  const terminal = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true });
  return {
    terminal,
    /** Every line up to the last one with text, those that have scrolled away included. */
    async lines() {
      await new Promise((resolve) => terminal.write("", resolve));
      const { active } = terminal.buffer;
      const lines = Array.from({ length: active.length }, (_, at) =>
        active.getLine(at).translateToString(true).trimEnd(),
      );
      while (lines.at(-1) === "") lines.pop();
      return lines.map((line) => line.replace(/[⠀-⣿]/, "*"));
    },
  };
}
