// A page in the back/forward cache runs no code, but would keep its locks and its transactions.

const onLeaving = new Set<() => void>();
let returning: Promise<void> | undefined;
let isWatching = false;

/** Begins to follow the page's way into the cache and back. A worker has no such events. */
export function watchPage(): void {
  if (isWatching || !globalThis.document || !globalThis.addEventListener) return;
  isWatching = true;
  let resume = (): void => {};
  const leave = ({ persisted }: PageTransitionEvent): void => {
    if (!persisted) return;
    returning ??= new Promise((resolve) => {
      resume = resolve;
    });
    for (const listener of [...onLeaving]) listener();
  };
  const comeBack = (): void => {
    returning = undefined;
    resume();
  };
  addEventListener("pagehide", leave, { capture: true });
  addEventListener("pageshow", comeBack, { capture: true });
}

/** Calls the listener as the page goes into the cache, until the function that it gives is called. */
export function onPageCached(listener: () => void): () => void {
  onLeaving.add(listener);
  return () => void onLeaving.delete(listener);
}

/** While the page is in the cache or on its way there, a promise of its return. */
export const pageReturn = (): Promise<void> | undefined => returning;
