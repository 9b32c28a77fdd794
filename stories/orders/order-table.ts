import type { Pool } from "pg";
import { type Decision, type Order, type OrderRow, STATUSES, type Status } from "./order.js";

const LISTED = 200;

/** Run this once, before the replicas start. */
export const MIGRATION = `create table if not exists orders (
  id text primary key,
  "order" json not null,
  decision text,
  status text not null default 'placed',
  placed_at timestamptz not null default now()
)`;

/** The application's own table, for lists and for checks. The runs are in the store's table. */
export class OrderTable {
  constructor(private readonly pool: Pool) {}

  /** Tells whether the table now has this very order, which a repeated request finds there. */
  async add(order: Order): Promise<boolean> {
    const text = JSON.stringify(order);
    const insert = `insert into orders (id, "order") values ($1, $2) on conflict do nothing`;
    await this.pool.query(insert, [order.id, text]);
    return JSON.stringify((await this.get(order.id))?.order) === text;
  }

  async get(id: string): Promise<OrderRow | undefined> {
    const select = `select "order", decision, status from orders where id = $1`;
    return (await this.pool.query<OrderRow>(select, [id])).rows[0];
  }

  async latest(): Promise<OrderRow[]> {
    const select = `select "order", decision, status from orders order by placed_at desc, id limit $1`;
    return (await this.pool.query<OrderRow>(select, [LISTED])).rows;
  }

  /** Keeps the first decision on an order that has not ended, and tells whether that is this one. */
  async decide(id: string, decision: Decision): Promise<boolean> {
    const update = `update orders set decision = $2
      where id = $1 and decision is null and status in ('placed', 'waiting')`;
    await this.pool.query(update, [id, decision]);
    return (await this.get(id))?.decision === decision;
  }

  /** A slow replica's write may come after a later one, and is then ignored. */
  async advance(id: string, status: Status): Promise<void> {
    const earlier = STATUSES.slice(0, STATUSES.indexOf(status));
    const update = "update orders set status = $2 where id = $1 and status = any($3)";
    await this.pool.query(update, [id, status, earlier]);
  }
}
