const MAX_NAME_LENGTH = 200;

/** Control characters, and those that reverse the text around them. */
const INVISIBLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

const escapeCharacter = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

export const formatCount = (amount: number): string => amount.toLocaleString("en-US");

export const pluralize = (amount: number, noun: string): string =>
  `${formatCount(amount)} ${noun}${amount === 1 ? "" : "s"}`;

/** A name as one line of bounded length, with no invisible character in it. */
export function formatName(name: string): string {
  const shown = name.slice(0, MAX_NAME_LENGTH).replace(INVISIBLE, escapeCharacter);
  return name.length > MAX_NAME_LENGTH ? `${shown}…` : shown;
}

/** The same for longer text, which keeps its lines and tabs. */
export function truncateText(text: string, length: number): string {
  const shown = text
    .slice(0, length)
    .replace(INVISIBLE, (it) => (/[\n\t]/.test(it) ? it : escapeCharacter(it)));
  return text.length > length
    ? `${shown}… ${pluralize(text.length - length, "more character")}`
    : shown;
}

export function formatDuration(ms: number): string {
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
export const formatPercent = (fraction: number): string => `${Math.floor(fraction * 100 + 1e-9)}%`;
