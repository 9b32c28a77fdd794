import { beforeAll, expect, test } from "vitest";
import { compilePrograms } from "../support/compile-programs.js";
import { startInTerminal } from "./pseudo-terminal.js";

let program;
beforeAll(async () => {
  const programs = await compilePrograms(["test/terminal/program.ts"]);
  program = programs.pathOf("program.ts");
  return programs.remove;
});

const isHalfway = (lines) => {
  expect(lines.filter((line) => line.includes("50%"))).toHaveLength(2);
  expect(lines.at(-1)).toContain("0/42 done");
};

test("the frame fits, follows a resize, and leaves only the program's output and a summary", async () => {
  const { child, screen, shows, ended, output } = startInTerminal([program], { rows: 8 });
  const frame = await shows(isHalfway);
  expect(frame).toHaveLength(8);
  expect(frame[3]).toMatch(/^◼ index 0 +waits for task "copy 0" \(running\)/);
  expect(output()).toContain("\x1b[36m");

  screen.terminal.resize(120, 8);
  child.resize(120, 8);
  await shows((lines) => expect(lines.at(-1)).toContain("░".repeat(19)));

  child.kill("SIGUSR2");
  expect(await ended).toMatchObject({ exitCode: 0 });
  const says = `says ${"word ".repeat(20).trim()}`;
  await shows((lines) =>
    expect(lines).toEqual([
      "before",
      ...[0, 1].flatMap((at) => [`copy ${at} ${says}`, `copy ${at} warns`]),
      expect.stringMatching(/^Run "backup" failed after .*: 41\/42 done, 1 failed$/),
      "  copy 1 failed: Error: disk full",
      "after",
    ]),
  );
});

test("the terminal's own echo of Enter leaves nothing of a frame", async () => {
  const { child, shows, ended, output } = startInTerminal([program]);
  await shows(isHalfway);
  const { length } = output();
  child.write("typed\r\r");
  await shows(() => expect(output().slice(length)).toMatch(/typed\r\n[\s\S]*0\/42 done/));
  child.kill("SIGUSR2");
  await ended;
  await shows((lines) => {
    expect(lines.slice(0, 2)).toEqual(["before", expect.stringMatching(/^copy 0 says/)]);
    expect(lines.at(-1)).toBe("after");
  });
});

test("NO_COLOR leaves the bars, and Ctrl-C ends the program with the terminal as it was", async () => {
  const { child, screen, shows, ended, output } = startInTerminal([program], {
    env: { NO_COLOR: "1" },
  });
  await shows(isHalfway);
  child.write("\x03");
  expect(await ended).toMatchObject({ signal: 2 });
  await screen.lines();
  expect(output()).not.toMatch(/\[\d+m|\[\?25l/);
  expect(screen.terminal.modes).toMatchObject({
    wraparoundMode: true,
    synchronizedOutputMode: false,
  });
});

test("an idle queue lets the process exit, and its last state stays on the screen", async () => {
  const { shows, ended } = startInTerminal([program, "idle"]);
  expect(await ended).toMatchObject({ exitCode: 0 });
  await shows((lines) =>
    expect(lines).toEqual([
      "before",
      expect.stringMatching(/^✔ quick/),
      expect.stringContaining("100%  1/1 done"),
    ]),
  );
});
