import { type Ledger, resourceAt } from "../state/ledger.js";
import type { Use } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { editRowLimits } from "./record.js";
import { freeOf, lacks, roundAmount } from "./resources.js";

/** How often a task may be overtaken before its reservations bind its equals too. */
const MAX_OVERTAKES = 16;

/** What the tasks that did not fit, in one pass over the queue, hold against those behind them. */
export class Reservations {
  /** One use of each resource that is claimed. */
  readonly claimed: Use[] = [];
  readonly #ledger: Ledger;
  readonly #claims = new Map<number, { claimant: TaskRow; amount: number }[]>();

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  claim(claimant: TaskRow): void {
    if (this.#ledger.constants.plan.order === "plain") return;
    const { uses } = claimant.links;
    for (const use of uses) {
      const claims = this.#claims.get(use.resource) ?? [];
      if (claims.push({ claimant, amount: use.amount }) === 1) this.claimed.push(use);
      this.#claims.set(use.resource, claims);
    }
    const before = claimant.limits?.alwaysLacked?.value;
    const still = (before ?? uses).filter((use) => lacks(this.#ledger, use));
    if (still.length !== before?.length) editRowLimits(claimant).alwaysLacked = new Box(still);
  }

  /** The use that a reservation denies to a task that would otherwise fit. */
  deny(task: TaskRow): Use | undefined {
    return task.links.uses.find((use) => {
      const resource = resourceAt(this.#ledger, use.resource);
      const free = freeOf(resource);
      const binding = (this.#claims.get(use.resource) ?? []).filter(({ claimant, amount }) => {
        const impatient = (claimant.limits?.overtaken ?? 0) >= MAX_OVERTAKES;
        if (amount > free) return impatient || claimant.priority > task.priority;
        // Each of its resources has been free, but never all at once: it must hold on to some.
        return impatient && claimant.limits?.alwaysLacked?.value.length === 0;
      });
      const reserved = binding.reduce((sum, { amount }) => sum + amount, 0);
      if (use.amount <= roundAmount(free - reserved)) return false;
      resource.reservedFor = binding[0]?.claimant.id;
      return true;
    });
  }

  /** Counts a start against each task ahead of it that wants one of the same resources. */
  overtake(task: TaskRow): void {
    if (this.claimed.length === 0) return;
    const claims = task.links.uses.flatMap((use) => this.#claims.get(use.resource) ?? []);
    for (const passed of new Set(claims.map(({ claimant }) => claimant))) {
      const limits = editRowLimits(passed);
      if (limits.overtaken < MAX_OVERTAKES) limits.overtaken++;
    }
  }
}
