export interface Order {
  id: string;
  item: string;
  card: string;
}

/** What a replica is asked to do with an order's run. `advance` only lets it go as far as it can. */
export type Command =
  | { type: "advance" | "cancel" | "retry-refund"; id: string }
  | { type: "answer"; id: string; approved: boolean };

/** An order only moves forward through these. "refunded" means that all its work has been undone. */
export const STATUSES = ["placed", "waiting", "refund failed", "refunded", "shipped"] as const;

export type Status = (typeof STATUSES)[number];

export interface OrderRow {
  order: Order;
  status: Status;
}

const isText = (value: unknown): value is string =>
  typeof value === "string" && value.length > 0 && value.length <= 200;

export const isOrderId = (value: unknown): value is string =>
  typeof value === "string" && /^[\w-]{1,64}$/.test(value);

export function parseOrder({ id, item, card }: Record<string, unknown>): Order | undefined {
  return isOrderId(id) && isText(item) && isText(card) ? { id, item, card } : undefined;
}

export function parseCommand(
  id: string,
  { type, approved }: Record<string, unknown>,
): Command | undefined {
  if (type === "cancel" || type === "retry-refund") return { type, id };
  return type === "answer" && typeof approved === "boolean" ? { type, id, approved } : undefined;
}
