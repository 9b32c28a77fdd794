import type { Order } from "./order.js";

export type Action = "reserve" | "release" | "charge" | "refund" | "ship" | "recall";

/** The other side said no, and so did nothing. After any other error, it may have acted. */
export class Refusal extends Error {}

/** Calls the warehouse, the bank or the carrier. */
export type Shop = (
  action: Action,
  context: { input: Order; signal: AbortSignal },
) => Promise<string>;

export const shopAt =
  (url: string): Shop =>
  async (action, { input, signal }) => {
    const response = await fetch(new URL(action, url), {
      method: "POST",
      // A call may be made again after a crash, and this key makes that harmless.
      headers: { "idempotency-key": input.id },
      body: JSON.stringify(input),
      signal,
    });
    const text = await response.text();
    if (response.ok) return text;
    throw response.status === 422 ? new Refusal(text) : new Error(text);
  };
