/** How deep old-style calls nest on one stack. Deeper ones wait for the outermost call's end. */
export const MAX_DEPTH = 100;

// There is one stack, whichever libraries and instances are on it.
let depth = 0;
let postponed: (() => void)[] = [];

/**
 * Makes each call in order, even after one throws. The first throw then goes to the caller, and any
 * others to `console.error`. Past `MAX_DEPTH`, the calls are made before the outermost one returns.
 */
export function callNested(calls: readonly (() => void)[]): void {
  if (depth >= MAX_DEPTH) {
    for (const call of calls) postponed.push(call);
    return;
  }
  const thrown: unknown[] = [];
  depth++;
  for (let batch = calls; batch.length > 0; ) {
    for (const call of batch) {
      try {
        call();
      } catch (error) {
        thrown.push(error);
      }
    }
    if (depth > 1) break;
    batch = postponed;
    postponed = [];
  }
  depth--;
  for (const error of thrown.slice(1)) console.error("planchart: another call threw too", error);
  if (thrown.length > 0) throw thrown[0];
}
