import type { RecordStore } from "planchart/persist";
import type { Command } from "./order.js";
import type { OrderTable } from "./order-table.js";
import type { OrderPlan } from "./plan.js";

/** What the parts of one replica share. */
export interface Service {
  readonly plan: OrderPlan;
  /** The tasks that this release has renamed or dropped. */
  readonly renamed?: Record<string, string | null> | undefined;
  readonly store: RecordStore;
  readonly orders: OrderTable;
  /** Has BullMQ deliver a command to some replica, now or at the given time. */
  send(command: Command, at?: number): Promise<void>;
  log(line: string): void;
}
