interface Body {
  signal: AbortSignal;
  progress(fraction: number): void;
}

const STEP_MS = 100;

/** Stands in for a request: takes about `ms`, reports progress, and rejects once aborted. */
export async function work(ms: number, { signal, progress }: Body): Promise<void> {
  const end = Date.now() + ms;
  for (let left = ms; left > 0; left = end - Date.now()) {
    progress(1 - left / ms);
    await new Promise((resolve) => setTimeout(resolve, Math.min(left, STEP_MS)));
    signal.throwIfAborted();
  }
}
