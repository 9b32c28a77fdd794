const DEFAULT_WAIT_MS = 1000;

/** A 429 response. `wait` is how long its `Retry-After` asks for, in ms. */
export class TooManyRequests extends Error {
  override readonly name = "TooManyRequests";
  readonly wait: number;

  constructor({ headers }: Response) {
    super("The server answered 429");
    // The header is a number of seconds, or a date.
    const header = headers.get("retry-after") ?? "";
    const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
    this.wait = Number.isFinite(wait) ? Math.max(0, wait) : DEFAULT_WAIT_MS;
  }
}

/** A task's `retry`, which tries again only after a 429, and waits as long as that asked. */
export const AS_SERVER_ASKS = {
  times: 5,
  if: (error: unknown): boolean => error instanceof TooManyRequests,
  delay: (error: unknown): number => (error as TooManyRequests).wait,
};
