interface Watch {
  readonly callbacks: Set<() => void>;
  handleEvent(): void;
}

const watches = new WeakMap<AbortSignal, Watch>();

/**
 * Calls back when a signal aborts, until the returned function is called. All runs share one
 * listener on a signal, because Node warns of a leak from the eleventh on.
 */
export function watchAbort(signal: AbortSignal, callback: () => void): () => void {
  const watch = watches.get(signal) ?? {
    callbacks: new Set(),
    handleEvent(): void {
      for (const each of watch.callbacks) each();
    },
  };
  watches.set(signal, watch);
  if (watch.callbacks.size === 0) signal.addEventListener("abort", watch);
  watch.callbacks.add(callback);
  return () => {
    watch.callbacks.delete(callback);
    if (watch.callbacks.size === 0) signal.removeEventListener("abort", watch);
  };
}
