import { type ReactNode, useState } from "react";
import { createRoot } from "react-dom/client";
import type { OrderRow } from "../order.js";
import { request } from "./api.js";
import { OrderDetails } from "./order-details.js";
import { usePolled } from "./use-polled.js";

const CARDS = ["good", "declined", "loses replies", "slow to refund"];

const STYLE = `
  :root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif; }
  main { display: flex; flex-wrap: wrap; gap: 24px; padding: 8px 16px; overflow-wrap: anywhere; }
  main > nav { flex: 1 1 340px; }
  main > section { flex: 4 1 780px; min-width: 0; }
  main > section > header, nav form { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; }
  nav h1, main > section > header h2 { margin: 12px auto 12px 0; font-size: 22px; }
  nav table { width: 100%; margin-top: 16px; border-collapse: collapse; text-align: left; }
  nav :is(td, th) { padding: 6px 8px; border-bottom: 1px solid #8884; }
  nav :is(td, th):not(:nth-child(2)) { white-space: nowrap; }
  nav tr:has([aria-current="true"]) { background: #8882; }
  main [role="alert"] { color: light-dark(#b42318, #ff9b8f); }
`;

function OrdersPage(): ReactNode {
  const { data: rows = [], error: listError } = usePolled<OrderRow[]>("/orders");
  const [id, setId] = useState("A1");
  const [placeError, setPlaceError] = useState<unknown>();
  const selected = rows.find(({ order }) => order.id === id);
  const error = listError ?? placeError;

  async function place(form: FormData): Promise<void> {
    const order = { ...Object.fromEntries(form), id: crypto.randomUUID().slice(0, 8) };
    setId(order.id);
    await request("/orders", order).then(() => setPlaceError(undefined), setPlaceError);
  }

  return (
    <main>
      <style>{STYLE}</style>
      <nav>
        <h1>Orders</h1>
        <form action={place}>
          <input name="item" aria-label="Item" placeholder="Item" required maxLength={200} />
          <select name="card" aria-label="Card">
            {CARDS.map((card) => (
              <option key={card} value={card}>
                Card: {card}
              </option>
            ))}
          </select>
          <button type="submit">Place an order</button>
        </form>
        {error !== undefined && <p role="alert">{String(error)}</p>}
        <table>
          <thead>
            <tr>
              <th>Order</th>
              <th>Item</th>
              <th>Status</th>
            </tr>
          </thead>
          <tbody>
            {rows.map(({ order, status }) => (
              <tr key={order.id}>
                <td>
                  <button
                    type="button"
                    aria-current={order.id === id}
                    onClick={() => setId(order.id)}
                  >
                    {order.id}
                  </button>
                </td>
                <td>{order.item}</td>
                <td>{status}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </nav>
      {selected && <OrderDetails key={id} {...selected} />}
    </main>
  );
}

createRoot(document.getElementById("root") as HTMLElement).render(<OrdersPage />);
