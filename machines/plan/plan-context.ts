import { Immer } from "immer";
import type { Opening } from "./build.js";
import { followThrough } from "./follow-through.js";
import type { Ledger } from "./ledger.js";
import { PlanError } from "./plan-error.js";
import { type Order, Step } from "./step.js";
import { Box } from "./structures/box.js";

/** The most orders that one transition sends, so that no transition blocks the thread for long. */
const MOST_ORDERS = 128;

type Batch = readonly Order[];

export interface PlanContext {
  readonly input: Box;
  readonly ledger: Ledger;
  /** The orders that the latest transition sends, then the batches that wait for a `flush`. */
  readonly outbox: Box<readonly Batch[]>;
  /** Why the latest rule changed nothing, if it refused. */
  readonly refusal: Box<PlanError> | undefined;
}

/** A rule changes the step's ledger. `before` is that ledger as it was. */
type Rule = (step: Step, before: Ledger) => void;

// Our own instance, so that an application's immer settings and ours never meet. Freezing is off
// because it would walk every new row.
const immer = new Immer({ autoFreeze: false });

function inBatches(orders: Batch): Batch[] {
  if (orders.length <= MOST_ORDERS) return orders.length > 0 ? [orders] : [];
  const length = Math.ceil(orders.length / MOST_ORDERS);
  return Array.from({ length }, (_, at) => orders.slice(at * MOST_ORDERS, (at + 1) * MOST_ORDERS));
}

export const openContext = ({ ledger, orders }: Opening, input: unknown): PlanContext => ({
  input: new Box(input),
  ledger,
  outbox: new Box([[], ...inBatches(orders)]),
  refusal: undefined,
});

export const ordersToSend = (context: PlanContext): Batch => context.outbox.value[0] ?? [];

export const hasBacklog = (context: PlanContext): boolean => context.outbox.value.length > 1;

/** The context after a rule and all that follows from it. A rule that refuses changes nothing. */
export function applyRule(context: PlanContext, now: number, rule: Rule): PlanContext {
  let { ledger } = context;
  let orders: Batch = [];
  let refusal: Box<PlanError> | undefined;
  try {
    ledger = immer.produce(ledger, (draft: Ledger) => {
      const step = new Step(draft, now);
      draft.stirred = true;
      rule(step, context.ledger);
      followThrough(step);
      orders = step.orders;
    });
  } catch (error) {
    if (!(error instanceof PlanError)) throw error;
    refusal = new Box(error);
  }
  const outbox = new Box(context.outbox.value.slice(1).concat(inBatches(orders)));
  return { input: context.input, ledger, outbox, refusal };
}
