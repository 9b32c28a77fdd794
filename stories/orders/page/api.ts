import { readRun } from "planchart/persist";
import { createOrderPlan } from "../plan.js";
import { APPROVAL_DEADLINE } from "../settings.js";

/** Gets JSON, or posts it. */
export async function request<Reply>(path: string, body?: object): Promise<Reply> {
  const headers = { "content-type": "application/json" };
  const response = await fetch(
    path,
    body && { method: "POST", headers, body: JSON.stringify(body) },
  );
  const reply = await response.json();
  if (!response.ok) throw new Error(reply);
  return reply;
}

// `readRun` calls no body, so the page's plan needs no shop.
const plan = createOrderPlan(() => Promise.reject(), APPROVAL_DEADLINE);

export const runFrom = (key: string, records: string[]) =>
  readRun(plan, { key, store: { read: async () => records } });
