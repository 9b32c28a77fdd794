// Taken at load, so that a test runner's fake timers do not stop it.
const { setImmediate: immediate } = globalThis as {
  setImmediate?: (callback: () => void) => unknown;
};

/** Resolves once every promise that can settle without a timer or I/O has. */
export const quiet = (): Promise<void> =>
  new Promise((resolve) => {
    if (immediate) immediate(resolve);
    else {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = (): void => resolve(port1.close());
      port2.postMessage(0);
    }
  });
