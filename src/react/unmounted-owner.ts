const PATIENCE_MS = 2000;

const WARNING =
  "planchart: `useResult` waits for a run that `usePlan` has not started. React does not mount a " +
  "component that suspends, and `usePlan` starts its run on mount. Call `useResult` in a child, " +
  "with a <Suspense> between the two components.";

/** The plan of the latest `usePlan` that has rendered and has not mounted. */
let unmountedPlan: object | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

export function noteFirstRender(plan: object): void {
  unmountedPlan = plan;
}

export function noteMount(plan: object): void {
  if (plan !== unmountedPlan) return;
  unmountedPlan = undefined;
  clearTimeout(timer);
  timer = undefined;
}

/** Only warns, since something else that suspends may be what keeps the owner from mounting. */
export function warnIfOwnerNeverMounts(): void {
  if (!unmountedPlan) return;
  timer ??= setTimeout(() => {
    noteMount(unmountedPlan as object);
    console.error(WARNING);
  }, PATIENCE_MS);
}
