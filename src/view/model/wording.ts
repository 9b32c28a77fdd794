const LONGEST_NAME = 200;

/** Control characters, and those that reverse the text around them. */
const UNSEEN = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

const spell = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

export const count = (amount: number): string => amount.toLocaleString("en-US");

export const plural = (amount: number, noun: string): string =>
  `${count(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** A name as one line of bounded length, with nothing unseen in it. */
export function nameText(name: string): string {
  const shown = name.slice(0, LONGEST_NAME).replace(UNSEEN, spell);
  return name.length > LONGEST_NAME ? `${shown}…` : shown;
}

/** The same for longer text, which keeps its lines and tabs. */
export function clip(text: string, length: number): string {
  const shown = text.slice(0, length).replace(UNSEEN, (it) => (/[\n\t]/.test(it) ? it : spell(it)));
  return text.length > length
    ? `${shown}… ${plural(text.length - length, "more character")}`
    : shown;
}

export function duration(ms: number): string {
  if (Math.round(ms) < 1000) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${Number((ms / 1000).toFixed(ms < 10_000 ? 2 : 1))} s`;
  const seconds = Math.round(ms / 1000);
  const pair = (large: string, rest: number, unit: string): string =>
    rest > 0 ? `${large} ${rest} ${unit}` : large;
  return seconds < 3600
    ? pair(`${Math.floor(seconds / 60)} min`, seconds % 60, "s")
    : pair(`${Math.floor(seconds / 3600)} h`, Math.floor(seconds / 60) % 60, "min");
}

/** Rounds down, so that only what is complete says 100%. */
export const percent = (fraction: number): string => `${Math.floor(fraction * 100 + 1e-9)}%`;
