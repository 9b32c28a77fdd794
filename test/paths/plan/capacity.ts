// What the bodies themselves show to be in use. The ledger's counts play no part.

export const concurrencyOf = ({ scenario }) => scenario.options?.concurrency ?? Infinity;

/** A reader has lent its slot, and one that is aborted meanwhile ends without taking it again. */
export const slotsInUse = ({ live }) =>
  live().filter(({ reads, lostRead }) => reads === 0 && !lostRead).length;

/** What a task wants of a resource, given the results of its needs. */
export function useOf({ tasks }, name, resource, results) {
  const use = tasks[name].uses?.[resource] ?? 0;
  if (typeof use === "number") return { amount: use };
  return { amount: 1, key: typeof use.key === "function" ? use.key({ results }) : use.key };
}

/** How much of a resource, or of one of its keys, is left. Less than 0 means that its limit was exceeded. */
export function freeOf({ scenario, calls, live, clock }, resource, key?) {
  const given = scenario.options.resources[resource];
  const { limit, per } = typeof given === "number" ? { limit: given } : given;
  const users = per ? calls.filter(({ startedAt }) => startedAt > clock.now() - per) : live();
  return users
    .map(({ name, results }) => useOf(scenario, name, resource, results))
    .reduce((free, use) => free - (use.key === key ? use.amount : 0), limit);
}
