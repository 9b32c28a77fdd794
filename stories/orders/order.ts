export interface Order {
  id: string;
  item: string;
  card: string;
}

/** An order gets one of these, and keeps it. */
export type Decision = "approved" | "rejected" | "cancelled";

/** An order only moves forward through these. "refunded" means that all its work has been undone. */
export const STATUSES = ["placed", "waiting", "refund failed", "refunded", "shipped"] as const;

export type Status = (typeof STATUSES)[number];

export interface OrderRow {
  order: Order;
  decision: Decision | null;
  status: Status;
}

/** What a replica is asked to do. `advance` lets an order's run go as far as it can. */
export interface Command {
  type: "advance" | "retry-refund";
  id: string;
}
