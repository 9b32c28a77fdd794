/** The timers of Jest, Vitest and Sinon carry these marks. Only the test moves them on. */
const isFake = (timer: object): boolean => "clock" in timer || "_isMockFunction" in timer;

export const hasFakeTimers = (): boolean => isFake(setTimeout);

const originalSetTimeout = setTimeout;

/** A message is used where there are any, since browsers slow timers down in a hidden tab. */
export const nextMacrotask = (): Promise<void> =>
  new Promise((resolve) => {
    if (typeof MessageChannel !== "undefined") {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = (): void => resolve(port1.close());
      port2.postMessage(0);
      return;
    }
    const realTimer = [originalSetTimeout, setTimeout].find((timer) => !isFake(timer));
    if (realTimer) realTimer(() => resolve());
    else resolve();
  });
