import { Operation, OperationQueue } from "planchart/compat/operations";
import { expect, test, vi } from "vitest";
import { expectNoneLeftRunning, loggingOperations } from "./operations-support.js";

expectNoneLeftRunning();

test("a queue takes a maximum, with or without a name", () => {
  expect(new OperationQueue(2)).toMatchObject({ maxConcurrentOperations: 2 });
  const queue = new OperationQueue("q", 3);
  expect(queue).toMatchObject({ name: "q", maxConcurrentOperations: 3, numRunningOperations: 0 });
  expect(queue.running).toBeUndefined();
  expect(() => new OperationQueue(-1)).toThrow("must be a number, 0 or more, but got -1.");
  expect(() => queue.addOperation(() => {})).toThrow("an Operation, but got a function.");
});

test("it begins stopped, and fills its slots at once and in order", async () => {
  const { manual, done, log } = loggingOperations();
  const queue = new OperationQueue(2);
  queue.addOperation(manual("a"), manual("b"));
  queue.addOperation([manual("c")]);
  await Promise.resolve();
  expect(log).toEqual([]);
  queue.start();
  expect([log, queue.numRunningOperations]).toEqual([["a", "b"], 2]);
  done.b("bad");
  expect(log).toEqual(["a", "b", "c"]);
  done.a();
  expect(queue.numRunningOperations).toBe(1);
  queue.addOperation(manual("d"));
  expect(log).toEqual(["a", "b", "c", "d"]);
  done.c();
  done.d();
  expect(queue.numRunningOperations).toBe(0);
});

test.each([1, 2, 3, undefined])(
  "synchronous work keeps its order at a maximum of %s",
  (maximum) => {
    const { instant, log } = loggingOperations();
    const queue = new OperationQueue(maximum);
    const all = [..."abcdef"].map((name) => instant(name));
    all[2].addDependency(all[0]);
    queue.addOperation(all);
    queue.start();
    expect(log.join("")).toBe("abcdef");
  },
);

test("a slot is freed after `completion`, and the queue calls an overridden start", () => {
  const { manual, instant, done, log } = loggingOperations();
  const [queue, a, b] = [new OperationQueue(1), manual("a"), instant("b")];
  a.completion = () => log.push(queue.numRunningOperations);
  const start = vi.spyOn(b, "start");
  queue.addOperation(a, b);
  queue.start();
  done.a();
  expect([log, start.mock.calls]).toEqual([["a", 1, "b"], [[]]]);
});

test("stop pauses, and stop(true) cancels only what has started", () => {
  const { manual, done, log } = loggingOperations();
  const [queue, a, b] = [new OperationQueue(1), manual("a"), manual("b")];
  queue.addOperation(a, b);
  queue.start();
  queue.stop();
  expect(a.cancelled).toBe(false);
  queue.start();
  queue.stop(true);
  done.a();
  expect([a.cancelled, b.cancelled, b.running, log]).toEqual([true, false, false, ["a"]]);
  queue.start();
  done.b();
  expect(b.completed).toBe(true);
});

test("a stop from within work holds back the next, though it has a slot", () => {
  const { instant, log } = loggingOperations();
  const queue = new OperationQueue(3);
  const stopper = new Operation((done) => {
    queue.stop();
    done();
  });
  queue.addOperation(stopper, instant("b"), instant("c"), instant("d"));
  queue.start();
  expect([log, queue.numRunningOperations]).toEqual([[], 0]);
  queue.start();
  expect(log).toEqual(["b", "c", "d"]);
});

test("listeners are called for real changes only, and for a start before any work", () => {
  const { instant, log } = loggingOperations();
  const queue = new OperationQueue(1);
  const record = (name) =>
    function (...given) {
      log.push(`${name} ${this === queue} ${given.length}`);
    };
  queue.onStart(record("start"));
  queue.onStop(record("stop"));
  queue.addOperation(instant("a"));
  for (const command of ["stop", "start", "start"]) queue[command]();
  expect(log.splice(0)).toEqual(["start true 0", "a"]);
  for (const command of ["stop", "stop"]) queue[command]();
  expect(log).toEqual(["stop true 0"]);
});

test("a waiting operation holds no slot, and keeps its place", () => {
  const { manual, instant, done, log } = loggingOperations();
  const [queue, dependent, dependency] = [new OperationQueue(1), instant("b"), manual("a")];
  queue.addOperation(dependent, dependency, instant("c"));
  dependent.addDependency(dependency);
  queue.start();
  expect([log, dependent.running, queue.numRunningOperations]).toEqual([["a"], true, 1]);
  done.a();
  expect(log).toEqual(["a", "b", "c"]);
});

test("a dependency may be in another queue, and its dependent then waits for a slot", () => {
  const { manual, instant, done, log } = loggingOperations();
  const [one, other] = [new OperationQueue("one", 1), new OperationQueue("other", 4)];
  const [dependent, dependency] = [instant("dependent"), manual("dependency")];
  dependent.addDependency(dependency, true);
  one.addOperation(dependent, manual("busy"));
  other.addOperation(dependency);
  one.start();
  other.start();
  done.dependency();
  expect(log).toEqual(["busy", "dependency"]);
  done.busy();
  expect(dependent.completed).toBe(true);
});

test("one that fails by a dependency, has completed, or waits elsewhere frees its slot", () => {
  const { instant, log } = loggingOperations();
  const [bad, skipped, past, waiter] = [instant("bad", 1), ...[..."spw"].map((it) => instant(it))];
  const queue = new OperationQueue(1);
  skipped.addDependency(bad, true);
  waiter.addDependency(bad);
  past.start();
  waiter.start();
  queue.addOperation(past, waiter, skipped, bad, bad, instant("last"));
  queue.start();
  expect([log, skipped.failed]).toEqual([["p", "bad", "w", "last"], [bad]]);
  expect(queue.numRunningOperations).toBe(0);
});

test("a throw or a cycle reaches the caller, and the others still run", () => {
  const { instant, log } = loggingOperations();
  const [queue, cyclic] = [new OperationQueue(2), instant("cyclic")];
  let end;
  const thrower = new Operation((done) => {
    end = done;
    throw new Error("oops");
  });
  queue.addOperation(thrower, instant("a"));
  expect(() => queue.start()).toThrow("oops");
  cyclic.addDependency(cyclic);
  expect(() => queue.addOperation(cyclic, instant("b"))).toThrow("cycle");
  expect([log, queue.numRunningOperations]).toEqual([["a", "b"], 1]);
  end();
});

test("the maximum can change while operations work and wait", () => {
  const { manual, done, log } = loggingOperations();
  const queue = new OperationQueue(0);
  const all = [..."abcde"].map((name) => manual(name));
  all[0].addDependency(all[1], true);
  queue.addOperation(all);
  queue.start();
  expect(log).toEqual([]);
  queue.maxConcurrentOperations = 1;
  queue.maxConcurrentOperations = 3;
  expect(log.join("")).toBe("bcd");
  queue.maxConcurrentOperations = 2;
  done.b();
  expect([log.join(""), queue.numRunningOperations]).toEqual(["bcd", 2]);
  done.d();
  expect(log.join("")).toBe("bcda");
  for (const name of "cae") done[name]();
  expect(all.every(({ completed }) => completed)).toBe(true);
});
