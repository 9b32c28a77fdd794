import { Operation, OperationQueue } from "planchart/compat/operations";
import { describe, expect, test } from "vitest";
import { logged } from "./operations-support.js";
import { BACKLOG, MANY } from "./sizes.js";
import { outputOf } from "./witness.js";

describe("thousands of synchronous operations", () => {
  const backlog = Array.from({ length: BACKLOG }, (_, at) => String(at));
  const names = backlog.slice(0, MANY);

  function chained(operations) {
    operations.forEach((it, at) => {
      if (at > 0) it.addDependency(operations[at - 1], true);
    });
    return operations;
  }

  test.each([
    [BACKLOG, 1],
    [MANY, undefined],
  ])("%i pass in order through a queue with a maximum of %s", (size, maximum) => {
    const added = backlog.slice(0, size);
    const { instant, log } = logged();
    const queue = new OperationQueue(maximum);
    queue.addOperation(added.map((name) => instant(name)));
    queue.start();
    expect(log).toEqual(added);
  });

  test.each([null, "bad"])("end in a chain inside the first one's start, on error %s", (error) => {
    const { instant, log } = logged();
    const all = chained(names.map((name) => instant(name, error)));
    for (const operation of all.toReversed()) operation.start();
    expect(log).toEqual(error ? ["0"] : names);
    expect([all.at(-1).completed, !!all.at(-1).failed]).toEqual([true, !!error]);
  });

  test("are the children of one composite", () => {
    const parent = new Operation(names.map((name) => (done) => done(null, name)));
    parent.start();
    expect(parent.result).toEqual(names);
  });

  test("in a ring give an error", () => {
    const all = chained(backlog.map((name) => new Operation(name)));
    all[0].addDependency(all.at(-1));
    expect(() => all[0].start()).toThrow("cycle");
  });
});

test("composites nest deeper than the stack allows", () => {
  const inner = new Operation();
  let outer = inner;
  for (let depth = 0; depth < MANY; depth++) outer = new Operation(outer);
  outer.cancel();
  outer.start();
  expect([inner.cancelled, outer.completed]).toEqual([true, true]);
});

test("a long-lived queue and dependency keep nothing of the past, nor the process alive", async () => {
  const program = `
    const { Operation, OperationQueue } = Library;
    const [queue, never] = [new OperationQueue(2), new Operation()];
    queue.start();
    const heaps = [];
    for (let round = 0; round < 6; round++) {
      for (let left = 700; left > 0; left--) {
        const [bad, dependent] = [new Operation((done) => done("no")), new Operation()];
        dependent.addDependency(bad, never, true);
        queue.addOperation(dependent);
        bad.start();
      }
      await new Promise((resolve) => setTimeout(resolve));
      gc();
      heaps.push(process.memoryUsage().heapUsed);
    }
    new OperationQueue(1).addOperation(never);
    console.log(heaps[5] - heaps[2], Operation.running.length, queue.numRunningOperations);`;
  const [growth, ...counts] = (await outputOf("operations", program)).split(" ").map(Number);
  expect(counts).toEqual([0, 0]);
  // The last 2,100 dependents alone would be several times this.
  expect(growth).toBeLessThan(230_000);
});
