import { createPlan } from "planchart";
import type { Order } from "./order.js";
import { Refusal, type Shop } from "./shop.js";

const mayHaveActed = (error: unknown): boolean => !(error instanceof Refusal);

/** For each call to the shop, and for its undo. */
export const CALL = {
  timeout: 10_000,
  retry: { times: 3, delay: 200, factor: 2, if: mayHaveActed },
  undoOnError: mayHaveActed,
};

export function createOrderPlan(shop: Shop, approvalDeadline: number) {
  return createPlan({
    id: "order",
    types: {} as { input: Order; topics: { approved: boolean } },
    topics: { approved: { external: true } },
  })
    .task("reserve", {
      ...CALL,
      run: (context) => shop("reserve", context),
      undo: (context) => shop("release", context),
    })
    .task("charge", {
      ...CALL,
      needs: "reserve",
      run: (context) => shop("charge", context),
      undo: (context) => shop("refund", context),
    })
    .task("approval", {
      needs: "charge",
      in: "approved",
      deadline: approvalDeadline,
      async run({ get }) {
        if ((await get("approved")) !== true) throw new Error("The order was rejected.");
      },
    })
    .task("ship", {
      ...CALL,
      needs: "approval",
      run: (context) => shop("ship", context),
      undo: (context) => shop("recall", context),
    });
}

export type OrderPlan = ReturnType<typeof createOrderPlan>;
