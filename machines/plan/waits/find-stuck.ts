import { roundAmount } from "../limits/resources.js";
import type { Ledger } from "../state/ledger.js";
import type { Occupants } from "./wait-graph.js";
import { conditionOf, NO_WAIT, type Node, type Wait } from "./wait-graph.js";

const KNOWN = { free: NO_WAIT, stuck: { need: 1, waits: [] } };

interface Visit {
  need: number;
  readonly rest: Iterator<Wait>;
  readonly waits: Wait[];
  readonly waiters: { visit: Visit; weight: number }[];
}

/**
 * The nodes, among the roots and what they wait for, that can never move on, each with its waits on
 * others of them. The search leaves a node as soon as enough of its waits prove free, so a topic
 * with thousands of publishers costs one look while any of them works.
 */
export function findStuck(
  ledger: Ledger,
  roots: readonly Node[],
  known?: (id: number) => "free" | "stuck" | undefined,
  occupants?: Occupants,
): Map<Node, Wait[]> {
  const visits = new Map<Node, Visit>();
  const stack: Visit[] = [];

  const enter = (node: Node): Visit => {
    let visit = visits.get(node);
    if (!visit) {
      const state = typeof node === "number" ? known?.(node) : undefined;
      const { need, waits } = state ? KNOWN[state] : conditionOf(ledger, node, occupants);
      visit = { need, rest: waits[Symbol.iterator](), waits: [], waiters: [] };
      visits.set(node, visit);
      stack.push(visit);
    }
    return visit;
  };

  const credit = (first: Visit, firstWeight: number): void => {
    const credits = [{ visit: first, weight: firstWeight }];
    for (const { visit, weight } of credits) {
      if (visit.need <= 0) continue;
      visit.need = roundAmount(visit.need - weight);
      if (visit.need <= 0) for (const waiter of visit.waiters) credits.push(waiter);
    }
  };

  for (const root of roots) {
    enter(root);
    for (let visit = stack.at(-1); visit; visit = stack.at(-1)) {
      const wait: Wait | undefined = visit.need > 0 ? visit.rest.next().value : undefined;
      if (!wait) {
        stack.pop();
        continue;
      }
      const target = enter(wait.on);
      visit.waits.push(wait);
      if (target.need <= 0) credit(visit, wait.weight);
      else target.waiters.push({ visit, weight: wait.weight });
    }
  }

  const isStuck = (node: Node): boolean => (visits.get(node)?.need ?? 0) > 0;
  const stuck = new Map<Node, Wait[]>();
  for (const [node, { waits }] of visits) {
    if (!isStuck(node)) continue;
    stuck.set(
      node,
      waits.filter(({ on }) => isStuck(on)),
    );
  }
  return stuck;
}
