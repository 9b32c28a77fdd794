import type { Run } from "planchart";
import { RunView } from "planchart/view";
import { type ReactNode, useEffect, useState } from "react";
import type { OrderRow } from "../order.js";
import { request, runFrom } from "./api.js";
import { usePolled } from "./use-polled.js";

export function OrderDetails({ order, decision, status }: OrderRow): ReactNode {
  const { data: records } = usePolled<string[]>(`/orders/${order.id}/records`);
  const [run, setRun] = useState<Run>();
  const [error, setError] = useState<unknown>();
  useEffect(() => {
    if (records?.length) runFrom(order.id, records).then(setRun, setError);
  }, [order.id, records]);

  const button = (label: string, command: object): ReactNode => (
    <button
      type="button"
      onClick={() =>
        request(`/orders/${order.id}/commands`, command).then(() => setError(undefined), setError)
      }
    >
      {label}
    </button>
  );
  return (
    <section aria-label="The selected order">
      <header>
        <h2>
          {order.id}: {order.item}
        </h2>
        {!decision && (status === "placed" || status === "waiting") && (
          <>
            {button("Approve", { type: "answer", approved: true })}
            {button("Reject", { type: "answer", approved: false })}
            {button("Cancel the order", { type: "cancel" })}
          </>
        )}
        {status === "refund failed" && button("Retry the refund", { type: "retry-refund" })}
      </header>
      {error !== undefined && <p role="alert">{String(error)}</p>}
      <RunView run={run} height={640} />
    </section>
  );
}
