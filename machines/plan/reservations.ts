import { type Ledger, resourceAt } from "./ledger.js";
import { freeOf, tidy } from "./resources.js";
import type { TaskRow } from "./rows.js";

/** How often a task may be overtaken before it reserves all it wants against everything behind it. */
export const PATIENCE = 16;

/** What the tasks that did not fit, in one pass over the queue, hold against those behind them. */
export class Reservations {
  readonly #ledger: Ledger;
  readonly #claims = new Map<number, { claimant: TaskRow; amount: number }[]>();

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  claim(claimant: TaskRow): void {
    for (const { resource, amount } of claimant.wiring.uses) {
      const claims = this.#claims.get(resource) ?? [];
      claims.push({ claimant, amount });
      this.#claims.set(resource, claims);
    }
  }

  /** The tasks whose reservations keep out a task that would otherwise fit. */
  against(task: TaskRow): TaskRow[] {
    return task.wiring.uses.flatMap((use) => {
      const resource = resourceAt(this.#ledger, use.resource);
      const free = freeOf(resource);
      const binding = (this.#claims.get(use.resource) ?? []).filter(
        ({ claimant, amount }) =>
          claimant.overtaken >= PATIENCE || (claimant.priority > task.priority && amount > free),
      );
      const reserved = binding.reduce((sum, { amount }) => sum + amount, 0);
      if (use.amount <= tidy(free - reserved)) return [];
      resource.reservedFor = binding[0]?.claimant.id;
      return binding.map(({ claimant }) => claimant);
    });
  }

  /** Counts a start against each task ahead of it that wants one of the same resources. */
  overtake(task: TaskRow): void {
    const claims = task.wiring.uses.flatMap((use) => this.#claims.get(use.resource) ?? []);
    for (const passed of new Set(claims.map(({ claimant }) => claimant))) {
      if (passed.overtaken < PATIENCE) passed.overtaken++;
    }
  }
}
