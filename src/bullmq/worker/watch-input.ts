import { isPlainObject } from "../../internal.js";

/**
 * Returns the getter of a body's `input` in a live run. It reports its first call, and the first read
 * of each top-level field, so that an update reruns only the tasks that it concerns.
 */
export function watchInput(input: unknown, onRead: (field?: string) => void): () => unknown {
  const reported = new Set<string | undefined>();
  const report = (field?: string): void => {
    if (!reported.has(field)) onRead(field);
    reported.add(field);
  };
  for (const [field, value] of isPlainObject(input) ? Object.entries(input) : []) {
    Object.defineProperty(input, field, {
      get() {
        report(field);
        return value;
      },
      set: (value) => Object.defineProperty(input, field, { value, writable: true }),
    });
  }
  return () => {
    report();
    return input;
  };
}
