import type { Order } from "../order.js";
import { CALL } from "../plan.js";
import type { Action } from "../shop.js";
import type { Trouble } from "./fake-shop.js";

export const SAMPLES: Order[] = [
  { id: "A1", item: "A teapot", card: "good" },
  { id: "A2", item: "A piano", card: "good" },
  { id: "A3", item: "Green tea", card: "declined" },
  { id: "A4", item: "A kettle", card: "loses replies" },
  { id: "A5", item: "Six cups", card: "slow to refund" },
];

const refunds = new Map<string, number>();

/** The troubles of the sample orders, and of any other with such a card or item. */
export function sampleTrouble(action: Action, { id, item, card }: Order): Trouble {
  if (action === "ship" && /piano/i.test(item)) return { refusal: "No van is large enough." };
  if (action === "charge" && card === "declined") return { refusal: "The card was declined." };
  if (action === "charge" && card === "loses replies") return "lost reply";
  if (action !== "refund" || card !== "slow to refund") return undefined;
  const earlier = refunds.get(id) ?? 0;
  refunds.set(id, earlier + 1);
  return earlier <= CALL.retry.times ? "outage" : undefined;
}
