import { hasRequestScopes } from "./async-context.js";

/** The timers of Jest, Vitest and Sinon carry these marks. Only the test moves them on. */
export const isFakeTimer = (timer: object): boolean =>
  "clock" in timer || "_isMockFunction" in timer;

export const hasFakeTimers = (): boolean => isFakeTimer(setTimeout);

const originalSetTimeout: typeof setTimeout | undefined = globalThis.setTimeout;

/** Browsers slow timers down in a hidden tab, but not messages. Returns false if there are none. */
function postMessage(callback: () => void): boolean {
  try {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => {
      port1.close();
      callback();
    };
    port2.postMessage(0);
    return true;
  } catch {
    return false;
  }
}

export const nextMacrotask = (): Promise<void> =>
  new Promise((resolve) => {
    // With request scopes, messages come before any timer, and so would starve them all.
    if (!hasRequestScopes && postMessage(resolve)) return;
    const realTimer = [originalSetTimeout, setTimeout].find(
      (timer) => timer && !isFakeTimer(timer),
    );
    if (realTimer) realTimer(() => resolve());
    else resolve();
  });
