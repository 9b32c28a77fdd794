// What the bodies themselves show to be in use. The ledger's counts play no part.

export const concurrencyOf = ({ scenario }) => scenario.options?.concurrency ?? Infinity;

/** A reader has lent its slot, and one that is aborted meanwhile ends without taking it again. */
export const slotsInUse = ({ live }) =>
  live().filter(({ reads, lostRead }) => reads === 0 && !lostRead).length;

/** How much of a resource is left. Less than 0 means that its limit was exceeded. */
export function freeOf({ scenario, calls, live, clock }, resource) {
  const given = scenario.options.resources[resource];
  const { limit, per } = typeof given === "number" ? { limit: given } : given;
  const users = per ? calls.filter(({ startedAt }) => startedAt > clock.now() - per) : live();
  return users.reduce(
    (free, { name }) => free - (scenario.tasks[name].uses?.[resource] ?? 0),
    limit,
  );
}
