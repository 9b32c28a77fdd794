import { Operation } from "planchart/compat/operations";
import { afterEach, expect } from "vitest";

/** Call it in each test file. A hook at the top of this module would reach only the first. */
export function expectNoneLeftRunning() {
  afterEach(() => expect(Operation.running.splice(0).map(({ name }) => name)).toEqual([]));
}

/** Makes operations that log their names as their work is called. */
export function loggingOperations() {
  const log = [];
  const done = {};
  const make = (name, work) =>
    new Operation(name, (end) => {
      log.push(name);
      work(end);
    });
  return {
    log,
    done,
    /** Ends when `done[name]` is called. */
    manual: (name) => make(name, (end) => Object.assign(done, { [name]: end })),
    instant: (name, ...outcome) => make(name, (end) => end(...outcome)),
  };
}
