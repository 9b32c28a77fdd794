import type { Decision, Order } from "./order.js";

const isText = (value: unknown): value is string =>
  typeof value === "string" && value.length > 0 && value.length <= 200;

export const isOrderId = (value: unknown): value is string =>
  typeof value === "string" && /^[\w-]{1,64}$/.test(value);

export function parseOrder({ id, item, card }: Record<string, unknown>): Order | undefined {
  return isOrderId(id) && isText(item) && isText(card) ? { id, item, card } : undefined;
}

export function parseDecision({ type, approved }: Record<string, unknown>): Decision | undefined {
  if (type === "cancel") return "cancelled";
  if (type !== "answer" || typeof approved !== "boolean") return undefined;
  return approved ? "approved" : "rejected";
}
