import { formatDuration } from "../../observe/format.js";

/** A clock that reads less than this, a day in 1973, counts from its own start as a virtual one does. */
const EARLIEST_DATE = 1e11;

const pad = (value: number, digits = 2): string => String(value).padStart(digits, "0");

/** A time on a run's clock as the local time of day, with its date unless that is today's. */
export function formatMoment(at: number, today: Date = new Date()): string {
  const date = new Date(at);
  if (at < EARLIEST_DATE || Number.isNaN(date.getTime())) return `at ${formatDuration(at)}`;
  const time = [date.getHours(), date.getMinutes(), date.getSeconds()].map((it) => pad(it));
  const day = [date.getFullYear(), pad(date.getMonth() + 1), pad(date.getDate())].join("-");
  const prefix = date.toDateString() === today.toDateString() ? "" : `${day} `;
  return `${prefix}${time.join(":")}.${pad(date.getMilliseconds(), 3)}`;
}
