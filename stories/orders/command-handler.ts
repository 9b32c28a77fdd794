import { PlanError, type Report, type RunOf } from "planchart";
import { type OpenedRun, openRun, type RecordStore } from "planchart/persist";
import type { Command, Decision, Status } from "./order.js";
import type { OrderTable } from "./order-table.js";
import type { OrderPlan } from "./plan.js";

type OrderRun = OpenedRun<RunOf<OrderPlan>>;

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

function apply(run: OrderRun, decision: Decision): void {
  if (decision === "cancelled") return void run.cancel("The order was cancelled.");
  try {
    run.publish("approved", decision === "approved");
    run.closeTopic("approved");
  } catch (error) {
    // The run has the answer already, or is past its deadline.
    if (!(error instanceof PlanError && error.code === "closed")) throw error;
  }
}

function statusOf({ status, undoErrors = {} }: Report): Status {
  if (status === "done") return "shipped";
  if (status !== "failed" && status !== "cancelled") return "waiting";
  return Object.keys(undoErrors).length > 0 ? "refund failed" : "refunded";
}

/** If `handle` rejects or its process dies, BullMQ delivers the command again. */
export class CommandHandler {
  readonly #open = new Set<OrderRun>();
  #isStopping = false;

  constructor(private readonly service: Service) {}

  async handle(command: Command): Promise<void> {
    const { plan, renamed, store, orders, send, log } = this.service;
    const row = await orders.get(command.id);
    if (!row || row.status === "shipped" || row.status === "refunded") return;

    const run = await openRun(plan, {
      store,
      key: command.id,
      input: row.order,
      renamed,
      wait: 1000,
      maxRestarts: 10,
      retryUndos: command.type === "retry-refund",
      onError: (error) => log(`Order ${command.id}: ${error}`),
    });
    this.#open.add(run);
    let report: Report;
    try {
      if (this.#isStopping) throw new Error("The replica is stopping.");
      if (row.decision) apply(run, row.decision);
      report = await run.settled();
    } finally {
      this.#open.delete(run);
      await run.release();
    }
    if (report.released) throw new Error("The run was released before it had settled.");

    await orders.advance(command.id, statusOf(report));
    if (run.wakeAt !== undefined) await send({ type: "advance", id: command.id }, run.wakeAt);
  }

  /** Hands the open runs over as they stand. It cancels nothing, and so refunds nothing. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    await Promise.allSettled([...this.#open].map((run) => run.release()));
  }
}
