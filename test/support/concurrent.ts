import { AsyncLocalStorage } from "node:async_hooks";
import { afterAll, aroundEach, expect, onTestFinished } from "vitest";

const contexts = new AsyncLocalStorage();

/**
 * Call it in a suite whose concurrent tests use helpers that call `currentTest`. Vitest's own
 * `onTestFinished` and `expect.poll` belong to whichever test started last.
 */
export function trackCurrentTest() {
  aroundEach((runTest, context) => contexts.run(context, runTest));
  // While it is enabled, it slows down every promise of the process.
  afterAll(() => contexts.disable());
}

/** The `expect` and `onTestFinished` of the test that calls it. */
export const currentTest = () => contexts.getStore() ?? { expect, onTestFinished };
