// Figures as text, for the view and the terminal.

export const formatCount = (amount: number): string => amount.toLocaleString("en-US");

export const pluralize = (amount: number, noun: string): string =>
  `${formatCount(amount)} ${noun}${amount === 1 ? "" : "s"}`;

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

/** An estimate, to no more digits than it deserves. */
export function formatTimeLeft(ms: number): string {
  const unit = ms < 60_000 ? 1000 : ms < 600_000 ? 10_000 : 60_000;
  return `about ${formatDuration(Math.max(1, Math.round(ms / unit)) * unit)} left`;
}

/** A throughput, in the unit of time that suits it. */
export function formatRate(perSecond: number): string {
  const [amount, unit] =
    perSecond >= 1
      ? [perSecond, "s"]
      : perSecond * 60 >= 1
        ? [perSecond * 60, "min"]
        : [perSecond * 3600, "h"];
  return `${pluralize(Number(amount.toFixed(amount < 10 ? 1 : 0)), "task")}/${unit}`;
}
