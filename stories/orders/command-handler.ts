import { PlanError, type Report, type RunOf } from "planchart";
import { type OpenedRun, openRun } from "planchart/persist";
import type { Command, Status } from "./order.js";
import type { OrderPlan } from "./plan.js";
import type { Service } from "./service.js";

type OrderRun = OpenedRun<RunOf<OrderPlan>>;

function act(run: OrderRun, command: Command): void {
  if (command.type === "cancel") void run.cancel("The order was cancelled.");
  if (command.type !== "answer") return;
  try {
    run.publish("approved", command.approved);
    run.closeTopic("approved");
  } catch (error) {
    // The order has an answer already, or is past its deadline.
    if (!(error instanceof PlanError && error.code === "closed")) throw error;
  }
}

function statusOf({ status, undoErrors = {} }: Report): Status {
  if (status === "done") return "shipped";
  if (status !== "failed" && status !== "cancelled") return "waiting";
  return Object.keys(undoErrors).length > 0 ? "refund failed" : "refunded";
}

/** Carries out commands. If `handle` rejects or its process dies, BullMQ delivers the command again. */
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
      act(run, command);
      report = await run.settled();
    } finally {
      this.#open.delete(run);
      await run.release();
    }
    if (report.released) throw new Error("The run was released before it had settled.");

    if (run.wakeAt !== undefined) await send({ type: "advance", id: command.id }, run.wakeAt);
    await orders.advance(command.id, statusOf(report));
  }

  /** Hands the open runs over as they stand. It cancels nothing, and so refunds nothing. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    await Promise.allSettled([...this.#open].map((run) => run.release()));
  }
}
