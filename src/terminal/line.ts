import { charactersOf, widthOf } from "./text-width.js";

const COLORS = { red: 31, green: 32, yellow: 33, cyan: 36, grey: 90 };

export type Color = keyof typeof COLORS;

/** Printable text in one colour. */
export type Span = readonly [text: string, color?: Color | undefined];

export type Line = readonly Span[];

function takeWidth(characters: readonly string[], width: number): string[] {
  let used = 0;
  const end = characters.findIndex((character) => {
    used += widthOf(character);
    return used > width;
  });
  return characters.slice(0, end < 0 ? undefined : end);
}

/** Pads a name to a width, or leaves out its middle: similar names differ at one end or the other. */
export function fitName(name: string, width: number): string {
  let shown = name;
  if (widthOf(name) > width) {
    const characters = charactersOf(name);
    const start = takeWidth(characters, Math.floor(width / 3)).join("");
    const end = takeWidth(characters.reverse(), width - widthOf(start) - 1);
    shown = `${start}…${end.reverse().join("")}`;
  }
  return shown + " ".repeat(Math.max(0, width - widthOf(shown)));
}

/** The start of a line that is wider than `width`. */
export function cutLine(line: Line, width: number): Line {
  if (widthOf(renderLine(line, false)) <= width) return line;
  const kept: Span[] = [];
  let left = width - 1;
  for (const [text, color] of line) {
    if (widthOf(text) > left) {
      return [...kept, [`${takeWidth(charactersOf(text), left).join("")}…`, color]];
    }
    kept.push([text, color]);
    left -= widthOf(text);
  }
  return kept;
}

export function renderLine(line: Line, hasColor: boolean): string {
  const render = ([text, color]: Span): string =>
    hasColor && color && text ? `\x1b[${COLORS[color]}m${text}\x1b[39m` : text;
  return line.map(render).join("").trimEnd();
}

export function drawBar(fraction: number, width: number, color: Color): Line {
  const filled = Math.floor(fraction * width + 1e-9);
  return [
    ["█".repeat(filled), color],
    ["░".repeat(width - filled), "grey"],
  ];
}
